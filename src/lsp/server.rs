//! The life of the server: which message leads to what.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notes, Notification as _};
use lsp_types::request::{self as requests, Request as _};
use lsp_types::{PublishDiagnosticsParams, SemanticTokens, TextDocumentPositionParams, Uri, WorkspaceFolder};
use serde::Deserialize;
use serde_json::{Value, from_value, json};

use super::document::{Document, path_of};
use super::tokens::LEGEND;
use super::transport::Transport;
use crate::check::Workspace;
use crate::error::{Outcome, Result, Unwind};
use crate::interp::Namespace;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

struct Server<'a> {
    transport: Transport,
    workspace: Workspace<'a>,
    stage: Stage,
    /// The open documents, each with its version.
    open: BTreeMap<Uri, i32>,
    /// Those whose findings may have changed with another file.
    stale: BTreeSet<Uri>,
}

/// All that is needed of `initialize`. The whole type would refuse a client for one odd capability.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Roots {
    workspace_folders: Option<Vec<WorkspaceFolder>>,
    root_uri: Option<Uri>,
}

/// Serves an editor until it says `exit`, or goes away.
pub(crate) fn serve(names: Namespace) -> Outcome {
    let mut server = Server {
        transport: Transport::new(),
        workspace: Workspace::new(names),
        stage: Stage::Starting,
        open: BTreeMap::new(),
        stale: BTreeSet::new(),
    };
    while let Some(body) = server.transport.receive()? {
        match serde_json::from_slice(&body) {
            Ok(Message::Notification(note)) if note.method == notes::Exit::METHOD => break,
            Ok(Message::Notification(note)) if server.stage == Stage::Serving => server.take_note(note)?,
            Ok(Message::Request(request)) => server.answer(request)?,
            // The answer to what cannot be read has no id, and so could tell the editor nothing.
            Ok(_) | Err(_) => {}
        }
        while !server.transport.has_input()
            && let Some(uri) = server.stale.pop_first()
        {
            server.publish(&uri)?;
        }
    }
    if server.stage == Stage::ShutDown { Ok(()) } else { Err(Unwind::Exit(1)) }
}

impl Server<'_> {
    fn answer(&mut self, Request { id, method, params }: Request) -> Result<()> {
        let refusal = |code: ErrorCode, text: String| Response::new_err(id.clone(), code as i32, text);
        let answer = match self.stage {
            Stage::Starting if method == requests::Initialize::METHOD => self.initialize(params),
            Stage::Starting => return self.transport.send(refusal(ErrorCode::ServerNotInitialized, method)),
            Stage::ShutDown => return self.transport.send(refusal(ErrorCode::InvalidRequest, method)),
            Stage::Serving if method == requests::Shutdown::METHOD => {
                std::mem::take(&mut self.stale).iter().try_for_each(|uri| self.publish(uri))?;
                self.stage = Stage::ShutDown;
                Ok(Some(Value::Null))
            }
            Stage::Serving => self.result_of(&method, params),
        };
        self.transport.send(match answer {
            Ok(Some(result)) => Response::new_ok(id, result),
            Ok(None) => refusal(ErrorCode::MethodNotFound, format!("mpeci does not offer {method}")),
            Err(cause) => refusal(ErrorCode::InvalidParams, cause.to_string()),
        })
    }

    fn initialize(&mut self, params: Value) -> serde_json::Result<Option<Value>> {
        let Roots { workspace_folders, root_uri } = from_value(params)?;
        self.workspace.folders = match workspace_folders.filter(|folders| !folders.is_empty()) {
            Some(folders) => paths_of(&folders),
            None => root_uri.iter().map(path_of).collect(),
        };
        self.stage = Stage::Serving;
        Ok(Some(json!({
            "serverInfo": {"name": "mpeci", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true},
                "hoverProvider": true,
                "completionProvider": {"triggerCharacters": ["!", ";"]},
                "definitionProvider": true,
                "referencesProvider": true,
                "documentSymbolProvider": true,
                "codeActionProvider": {"codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX]},
                "semanticTokensProvider": {"legend": {"tokenTypes": LEGEND, "tokenModifiers": []}, "full": true},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
        })))
    }

    /// None for a method that is not offered. The result for a document that is not open is null.
    fn result_of(&mut self, method: &str, params: Value) -> serde_json::Result<Option<Value>> {
        let uri = Option::<Uri>::deserialize(&params["textDocument"]["uri"])?;
        let document = uri.and_then(|uri| Document::find(&mut self.workspace, &uri));
        let position = || TextDocumentPositionParams::deserialize(&params).map(|place| place.position);
        Ok(Some(match (method, document) {
            (requests::HoverRequest::METHOD, Some(mut document)) => json!(document.hover(position()?)),
            (requests::Completion::METHOD, Some(mut document)) => json!(document.complete(position()?)),
            (requests::GotoDefinition::METHOD, Some(mut document)) => {
                json!(document.definitions(position()?))
            }
            (requests::References::METHOD, Some(mut document)) => {
                json!(document.uses(position()?, params["context"]["includeDeclaration"] == true))
            }
            (requests::DocumentSymbolRequest::METHOD, Some(mut document)) => json!(document.outline()),
            (requests::CodeActionRequest::METHOD, Some(mut document)) => {
                json!(document.fixes(Deserialize::deserialize(&params["range"])?))
            }
            (requests::SemanticTokensFullRequest::METHOD, Some(mut document)) => {
                json!(SemanticTokens { result_id: None, data: document.tokens() })
            }
            (_, None) if params.get("textDocument").is_some() => Value::Null,
            _ => return Ok(None),
        }))
    }

    /// A notification has no answer, so one that cannot be read is passed over.
    fn take_note(&mut self, Notification { method, params }: Notification) -> Result<()> {
        match &*method {
            notes::DidOpenTextDocument::METHOD => {
                let Ok(lsp_types::DidOpenTextDocumentParams { text_document: file }) = from_value(params)
                else {
                    return Ok(());
                };
                return self.edit(file.uri, file.version, &file.text);
            }
            notes::DidChangeTextDocument::METHOD => {
                let Ok(lsp_types::DidChangeTextDocumentParams { text_document: file, mut content_changes }) =
                    from_value(params)
                else {
                    return Ok(());
                };
                let whole = content_changes.pop().filter(|change| change.range.is_none());
                return whole.map_or(Ok(()), |change| self.edit(file.uri, file.version, &change.text));
            }
            notes::DidCloseTextDocument::METHOD => {
                let Ok(uri) = Uri::deserialize(&params["textDocument"]["uri"]) else { return Ok(()) };
                self.open.remove(&uri);
                self.workspace.close(&path_of(&uri));
                self.publish(&uri)?;
            }
            notes::DidChangeWorkspaceFolders::METHOD => {
                let Ok(lsp_types::DidChangeWorkspaceFoldersParams { event }) = from_value(params) else {
                    return Ok(());
                };
                let removed = paths_of(&event.removed);
                self.workspace.folders.retain(|folder| !removed.contains(folder));
                self.workspace.folders.extend(paths_of(&event.added));
                self.workspace.refresh();
            }
            notes::DidSaveTextDocument::METHOD | notes::DidChangeWatchedFiles::METHOD => {
                self.workspace.refresh()
            }
            _ => return Ok(()),
        }
        self.stale = self.open.keys().cloned().collect();
        Ok(())
    }

    /// The edited document's findings go out at once, and the others' when the editor is quiet.
    fn edit(&mut self, uri: Uri, version: i32, text: &str) -> Result<()> {
        // The protocol ends a line at each CR too, where a script file may not.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        self.workspace.edit(&path_of(&uri), text.into_bytes());
        self.open.insert(uri.clone(), version);
        self.stale = self.open.keys().filter(|other| **other != uri).cloned().collect();
        self.publish(&uri)
    }

    fn publish(&mut self, uri: &Uri) -> Result<()> {
        let diagnostics = Document::find(&mut self.workspace, uri).map(|mut document| document.diagnostics());
        let version = self.open.get(uri).copied();
        let params = PublishDiagnosticsParams::new(uri.clone(), diagnostics.unwrap_or_default(), version);
        self.transport.send(Notification::new(notes::PublishDiagnostics::METHOD.into(), params))
    }
}

fn paths_of(folders: &[WorkspaceFolder]) -> Vec<PathBuf> {
    folders.iter().map(|folder| path_of(&folder.uri)).collect()
}
