//! Cuts CSS text just finely enough to tell its structure and its white space from its content.

use crate::css::escape::is_name_byte;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A run of characters that play no part in the structure.
    Text,
    Space,
    Comment,
    /// A string, or the parentheses of an unquoted `url()` with what they hold.
    Opaque,
    /// A backslash and what it escapes, with the white space that ends a hex escape.
    Escape,
    /// A bracket, or one of `; : , / &`.
    Mark(u8),
    /// A string, comment, escape or `url(` that never ends, with what to call it. It takes the rest of the text.
    Unclosed(&'static str),
}

const ENDS_TEXT: [bool; 256] = {
    let mut table = [false; 256];
    let bytes = b" \t\n\r\x0c\"'\\/()[]{};:,&";
    let mut index = 0;
    while index < bytes.len() {
        table[bytes[index] as usize] = true;
        index += 1;
    }
    table
};

/// Yields each token with its start. It ends where [`Tokens::at`] then stands.
#[derive(Clone)]
pub struct Tokens<'t> {
    bytes: &'t [u8],
    pub at: usize,
}

impl<'t> Tokens<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { bytes: text.as_bytes(), at: 0 }
    }

    #[inline]
    pub fn peek_byte(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let mut at = self.at;
        while self.bytes.get(at).is_some_and(|&byte| wanted(byte)) {
            at += 1;
        }
        self.at = at;
    }

    #[inline]
    pub fn skip_space(&mut self) {
        self.skip_while(|byte| byte.is_ascii_whitespace());
    }

    fn unclosed(&mut self, what: &'static str) -> Token {
        self.at = self.bytes.len();
        Token::Unclosed(what)
    }

    fn comment(&mut self) -> Token {
        let Some(length) = memchr::memmem::find(&self.bytes[self.at + 1..], b"*/") else {
            return self.unclosed("comment");
        };
        self.at += length + 3;
        Token::Comment
    }

    /// Passes what follows a backslash.
    fn escape(&mut self) -> Token {
        let digits = self.bytes[self.at..].iter().take(6).take_while(|byte| byte.is_ascii_hexdigit()).count();
        self.at += digits;
        match self.bytes[self.at..] {
            [b'\r', b'\n', ..] => self.at += 2,
            [byte, ..] if digits == 0 || byte.is_ascii_whitespace() => {
                self.at += 1;
                self.skip_while(|byte| byte & 0xc0 == 0x80);
            }
            _ => {}
        }
        Token::Escape
    }

    fn string(&mut self, quote: u8) -> Token {
        loop {
            self.skip_while(|byte| byte != quote && !matches!(byte, b'\\' | b'\n' | b'\r' | b'\x0c'));
            let byte = self.peek_byte();
            self.at += 1;
            match byte {
                Some(b'\\') => _ = self.escape(),
                Some(byte) if byte == quote => return Token::Opaque,
                _ => return self.unclosed("string"),
            }
        }
    }

    /// Whether the parenthesis at `open` starts an address without quotes.
    #[inline]
    fn opens_url(&self, open: usize) -> bool {
        let (before, name) = self.bytes[..open].split_at(open.saturating_sub(3));
        name.eq_ignore_ascii_case(b"url")
            && !before.last().is_some_and(|&byte| is_name_byte(byte))
            && !matches!(self.bytes[open + 1..].trim_ascii_start(), [b'"' | b'\'', ..])
    }

    fn url(&mut self) -> Token {
        while let Some(length) = memchr::memchr2(b')', b'\\', &self.bytes[self.at..]) {
            self.at += length + 1;
            if self.bytes[self.at - 1] == b')' {
                return Token::Opaque;
            }
            self.escape();
        }
        self.unclosed("`url(`")
    }
}

impl Iterator for Tokens<'_> {
    type Item = (Token, usize);

    // As a call, it makes laying out a `.css` file run a fifth more instructions.
    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        let byte = self.peek_byte()?;
        self.at += 1;
        if !ENDS_TEXT[byte as usize] {
            self.skip_while(|byte| !ENDS_TEXT[byte as usize]);
            return Some((Token::Text, start));
        }
        let token = match byte {
            b' ' | b'\t' | b'\n' | b'\r' | b'\x0c' => {
                self.skip_space();
                Token::Space
            }
            b'"' | b'\'' => self.string(byte),
            b'\\' if self.peek_byte().is_none() => Token::Unclosed("escape"),
            b'\\' => self.escape(),
            b'/' if self.peek_byte() == Some(b'*') => self.comment(),
            b'(' if self.opens_url(start) => self.url(),
            _ => Token::Mark(byte),
        };
        Some((token, start))
    }
}

/// The parts of `text` between the commas that are outside any brackets, without the white space around them.
pub fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?.trim_ascii_start();
        let (mut tokens, mut depth, mut end) = (Tokens::new(text), 0usize, 0);
        while let Some((token, _)) = tokens.next() {
            match token {
                Token::Space => continue,
                Token::Mark(b'(' | b'[') => depth += 1,
                Token::Mark(b')' | b']') => depth = depth.saturating_sub(1),
                Token::Mark(b',') if depth == 0 => {
                    rest = Some(&text[tokens.at..]);
                    break;
                }
                _ => {}
            }
            end = tokens.at;
        }
        Some(&text[..end])
    })
}
