//! A scratch root with the logon TESTER.DEV,PUB.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use bstr::ByteSlice;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{BINARY, Output, Running, poll};

/// Dropping it ends every process that was started in it, detached ones too, and removes its files.
pub struct Site {
    home: PathBuf,
    _scratch: TempDir,
}

impl Default for Site {
    fn default() -> Self {
        Self::new()
    }
}

impl Site {
    pub fn new() -> Self {
        let scratch = tempfile::Builder::new().prefix("mpeci-test-").tempdir().unwrap();
        let site = Self { home: scratch.path().canonicalize().unwrap(), _scratch: scratch };
        fs::create_dir_all(site.group()).unwrap();
        fs::create_dir(site.temp()).unwrap();
        site
    }

    /// HOME. It holds the root, and is itself outside it.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// MPECI_ROOT.
    pub fn root(&self) -> PathBuf {
        self.home.join("root")
    }

    /// The logon group, where each run starts.
    pub fn group(&self) -> PathBuf {
        self.root().join("DEV/PUB")
    }

    /// TMPDIR.
    pub fn temp(&self) -> PathBuf {
        self.home.join("tmp")
    }

    /// A file of the logon group. An absolute path stays as it is.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.group().join(name)
    }

    /// Makes the file, and the directories above it.
    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn write_executable(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        // A child writes it: another test's fork could inherit our open file, and make it "busy" to run.
        let path = self.write(name, "");
        let mut writer = Command::new("sh");
        Running::start(writer.args(["-c", "cat > \"$0\""]).arg(&path)).finish_with(content).succeeds();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> String {
        String::from_utf8_lossy(&self.read_bytes(name)).into_owned()
    }

    #[track_caller]
    pub fn read_bytes(&self, name: impl AsRef<Path>) -> Vec<u8> {
        let path = self.path(name);
        fs::read(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
    }

    /// Any program, set to start in the logon group with nothing but the site's environment.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.group())
            .env_clear()
            .env("PATH", env::var_os("PATH").unwrap_or_default())
            .env("HOME", &self.home)
            .env("TMPDIR", self.temp())
            .env("MPECI_ROOT", self.root())
            .env("MPECI_LOGON", "TESTER.DEV,PUB");
        // `cargo test &` and nohup leave these ignored, and mpeci keeps what it finds ignored.
        let reset_signals = || {
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT] {
                // SAFETY: the default action needs no handler.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: `signal` may be called between fork and exec.
        unsafe { command.pre_exec(reset_signals) };
        command
    }

    pub fn mpeci(&self) -> Command {
        self.program(BINARY)
    }

    /// `mpeci ARG...` with empty input.
    #[track_caller]
    pub fn run(&self, args: &[&str]) -> Output {
        Output::of(self.mpeci().args(args))
    }

    /// `mpeci -c TEXT`.
    #[track_caller]
    pub fn commands(&self, text: &str) -> Output {
        self.run(&["-c", text])
    }

    /// Runs the text as the command file MAIN.
    #[track_caller]
    pub fn script(&self, text: impl AsRef<[u8]>) -> Output {
        self.write("MAIN", text);
        self.run(&["./MAIN"])
    }

    /// Runs the text as the job file MAIN, in the foreground.
    #[track_caller]
    pub fn job(&self, text: impl AsRef<[u8]>) -> Output {
        self.write("MAIN", text);
        self.run(&["--job", "./MAIN"])
    }

    /// Pipes the text into a session.
    #[track_caller]
    pub fn session(&self, text: impl AsRef<[u8]>) -> Output {
        Running::start(&mut self.mpeci()).finish_with(text)
    }

    /// The live processes that were started in this site: its name is in their environment or arguments.
    pub fn processes(&self) -> Vec<Pid> {
        let mark = self.home.as_os_str().as_bytes();
        let is_ours = |pid: &Pid| {
            let marked =
                |part| fs::read(format!("/proc/{pid}/{part}")).is_ok_and(|text| text.contains_str(mark));
            marked("environ") || marked("cmdline")
        };
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        entries
            .filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?))
            .filter(is_ours)
            .collect()
    }

    /// Kills the site's processes, and any that they start meanwhile.
    pub fn kill_processes(&self) {
        poll(|| {
            let alive = self.processes();
            for &pid in &alive {
                // It may have ended by itself since it was listed.
                kill_process(pid, Signal::KILL).ok();
            }
            alive.is_empty().then_some(())
        });
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        self.kill_processes();
    }
}
