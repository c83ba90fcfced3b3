//! Keeping binary data off a terminal.

use std::io::{self, Write};

/// So much is looked at before any is shown, since many binary files start with a line of text.
const HELD_BYTES: usize = 1 << 16;

/// Passes text on, and fails at anything else.
pub struct TextOnly<W> {
    terminal: W,
    held: Vec<u8>,
}

impl<W: Write> TextOnly<W> {
    pub fn new(terminal: W) -> Self {
        Self { terminal, held: Vec::new() }
    }
}

impl<W: Write> Write for TextOnly<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.held.extend_from_slice(bytes);
        if self.held.len() >= HELD_BYTES {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !is_text(&self.held) {
            return Err(io::Error::other("binary data goes to a terminal only with --force"));
        }
        self.terminal.write_all(&std::mem::take(&mut self.held))
    }
}

/// Text has no control characters but those of layout and colour. It is UTF-8, or mostly ASCII in
/// some legacy code page. A piece may also start or end inside a character of up to four bytes.
fn is_text(bytes: &[u8]) -> bool {
    let is_binary =
        |byte: &u8| byte.is_ascii_control() && !b"\x07\x08\t\n\x0B\x0C\r\x1B".contains(byte);
    let not_utf8: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    !bytes.iter().any(is_binary) && not_utf8 <= 3 + bytes.len() / 4
}
