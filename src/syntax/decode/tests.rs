use super::*;

const CLEAN: &str = "PARM n=2\n\n  ECHO café !n\n";

fn decoded(bytes: impl AsRef<[u8]>) -> String {
    let Decoded { text, note, .. } = decode(bytes.as_ref(), Encoding::Unstated).unwrap();
    assert_eq!(note, None);
    String::from_utf8(text).unwrap()
}

fn streamed(mut bytes: &[u8]) -> String {
    let mut reader = LineReader::default();
    let lines = std::iter::from_fn(|| reader.command(&mut bytes).unwrap().unwrap());
    lines.map(|line| String::from_utf8(line).unwrap() + "\n").collect()
}

fn each_line(change: impl Fn(&str, usize) -> String) -> Vec<u8> {
    CLEAN.lines().zip(1..).map(|(line, number)| change(line, number * 1000)).collect::<String>().into()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_saved_form_gives_the_clean_text_from_a_file_and_a_pipe() {
    let windows = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let forms = [
        CLEAN.into(),
        CLEAN.trim_end().into(),
        CLEAN.replace('\n', "\r").into(),
        format!("{}\x1a\x1a", windows.trim_end()).into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        each_line(|line, _| format!("{line:80}\n")),
        each_line(|line, _| format!("{line:\0<80}\r\n")),
        each_line(|line, number| format!("{line:72}{number:08}\n")),
        each_line(|line, number| format!("{line:32}{number:08}  \r")),
        each_line(|line, number| format!("{number:08}{line}\n")),
        windows.into(),
    ];
    for form in forms {
        assert_eq!(decoded(&form), CLEAN, "{}", form.escape_ascii());
        assert_eq!(streamed(&form), CLEAN, "{}", form.escape_ascii());
    }
}

#[test]
fn digits_that_belong_to_a_command_stay() {
    for text in ["ECHO 20240101\nECHO 20240102\n", "SETVAR a  00000001\nSETVAR bb 00000002\n"] {
        assert_eq!(decoded(text), text);
        assert_eq!(streamed(text.as_bytes()), text);
    }
}

#[test]
fn a_partly_numbered_file_is_kept_and_named() {
    let text = format!("{:72}00001000\nECHO added\n", "ECHO old");
    let result = decode(text.as_bytes(), Encoding::Unstated).unwrap();
    assert_eq!(
        result,
        Decoded { text: text.into(), note: Some(PARTLY_NUMBERED.error().with_file_line(2)), margin: 0 }
    );
}

#[test]
fn records_with_no_line_ends_are_refused_with_their_width() {
    for width in [40, 72, 80, 132, 256] {
        let text = ["SETVAR a 1", "IF a = 1", "  ECHO one", "ENDIF"].map(|line| format!("{line:width$}"));
        let error = decode(text.concat().as_bytes(), Encoding::Unstated).unwrap_err();
        assert!(error.cure().contains(&format!("fold -b -w {width}")), "{error}");
    }
    assert_eq!(decoded(format!("{:160}", "ECHO one record")), "ECHO one record\n");
}

#[test]
fn eight_bit_text_is_kept_with_a_note_until_its_encoding_is_named() {
    let with =
        |name: &str| decode(b"ECHO\nECHO \xc5\xfe\n", Encoding::named(name.as_bytes()).unwrap()).unwrap();
    assert_eq!(with("").note, Some(UNSTATED_ENCODING.error().with_file_line(2)));
    assert_eq!(with("bytes"), Decoded { text: with("").text, note: None, margin: 0 });
    assert_eq!(with("hp-roman8").text, "ECHO\nECHO é±\n".as_bytes());
    assert_eq!(with("Windows-1252").text, "ECHO\nECHO Åþ\n".as_bytes());
    assert!(Encoding::named(b"ebcdic").unwrap_err().is(UNKNOWN_ENCODING));
}

#[test]
fn a_stream_is_not_read_past_the_line() {
    let mut source = &b"RUN prog\r\nfor the program\n"[..];
    assert_eq!(LineReader::default().command(&mut source).unwrap(), Ok(Some(b"RUN prog".to_vec())));
    assert_eq!(source, b"for the program\n");
}

#[test]
fn data_keeps_its_blanks_and_inner_cr() {
    let record = LineReader::default().record(&mut &b"\xef\xbb\xbfa\rb \r\n"[..]).unwrap();
    assert_eq!(record, Ok(Some(b"a\rb ".to_vec())));
}

#[test]
fn an_overlong_line_is_one_error_and_an_endless_one_ends_the_input() {
    let text = "x".repeat(3 * limits::STRING) + "\nECHO next\n";
    let (mut reader, mut source) = (LineReader::default(), text.as_bytes());
    assert_eq!(reader.command(&mut source).unwrap(), Err(LINE_TOO_LONG.error()));
    assert_eq!(reader.command(&mut source).unwrap(), Ok(Some(b"ECHO next".to_vec())));

    let mut endless = std::io::BufReader::new(std::io::repeat(b'x'));
    assert_eq!(reader.command(&mut endless).unwrap(), Err(LINE_TOO_LONG.error()));
    assert_eq!(reader.command(&mut endless).unwrap(), Ok(None));
}

#[test]
fn look_alikes_are_named_in_the_word_at_the_error() {
    let error = look_alike("ECHO\u{a0}hi".as_bytes(), 0).unwrap();
    assert_eq!(
        (error.text().as_str(), error.offset()),
        ("A no-break space (U+00A0) cannot stand for a blank.", Some(4))
    );
    assert!(look_alike(b"CALC \x93a\x94", 5).unwrap().text().contains("typographic quote (U+201C)"));
    assert_eq!(look_alike("ECHO “a”".as_bytes(), 0), None);
}
