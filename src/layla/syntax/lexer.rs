//! The tokens of Layla's expressions.
//!
//! What a character means in CSS depends on where it stands, so the parser asks for one token at a time, and reads
//! strings, addresses, selectors and preludes itself from their first character on.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(utf8 = false)]
#[logos(subpattern name = br"[a-zA-Z0-9_$\x80-\xFF-]")]
#[logos(subpattern digits = r"[0-9][0-9_]*")]
pub enum Token {
    #[regex(br"-*[a-zA-Z_\x80-\xFF](?&name)*")]
    Word,
    #[regex(br"\$(?&name)+")]
    Variable,
    /// The start of a word whose first letter is escaped or interpolated.
    #[regex(r"-*(\\|#\{)")]
    WordStart,
    #[regex(r"((?&digits)(\.(?&digits))?|\.(?&digits))([eE][+-]?[0-9]+)?")]
    Decimal,
    #[regex(r"0x[0-9a-fA-F][0-9a-fA-F_]*|0b[01][01_]*|0o[0-7][0-7_]*")]
    Radix,
    #[regex(br"#(?&name)*")]
    Hash,
    #[regex(r"[uU]\+[0-9a-fA-F?]+(-[0-9a-fA-F]+)?")]
    UnicodeRange,
    #[regex(r#"["'`]"#)]
    Quote,

    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    #[token("[")]
    OpenBracket,
    Comma,
    Semicolon,
    Colon,
    #[token("|:")]
    PipeColon,
    #[token("::")]
    DoubleColon,
    #[token(".")]
    Dot,
    #[token("..")]
    DoubleDot,
    #[token("...")]
    Ellipsis,
    #[token("=")]
    Assign,
    #[token("|=")]
    PipeAssign,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("**")]
    DoubleStar,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("^")]
    Caret,
    #[token("~")]
    Tilde,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("!")]
    Bang,
    #[token("&")]
    Ampersand,
    #[token("@")]
    At,
    /// Closed comments are skipped before a token is read, so this one has no end.
    #[token("/*")]
    UnclosedComment,
    Other,
    End,
}

/// A token, where it is, and what came before it.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub start: usize,
    pub end: usize,
    pub gap: Gap,
}

/// What the white space and comments between two tokens hold.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gap {
    pub space: bool,
    pub newline: bool,
    pub kept_comment: bool,
}

/// Half of all tokens are one of these bytes, which are not worth starting the lexer for.
const PUNCTUATION: [Option<Token>; 256] = {
    let mut table = [None; 256];
    table[b';' as usize] = Some(Token::Semicolon);
    table[b':' as usize] = Some(Token::Colon);
    table[b',' as usize] = Some(Token::Comma);
    table[b'{' as usize] = Some(Token::OpenBrace);
    table[b'}' as usize] = Some(Token::CloseBrace);
    table[b'(' as usize] = Some(Token::OpenParen);
    table[b')' as usize] = Some(Token::CloseParen);
    table
};

/// Reads the first token at or after `from`.
pub fn read(source: &[u8], from: usize) -> Lexeme {
    let mut lexeme = Lexeme { token: Token::End, start: from, end: from, gap: Gap::default() };
    lexeme.seek(source, from);
    lexeme
}

impl Lexeme {
    /// Becomes the first token at or after `from`. Every call in it is a tail call, so it has no registers to save.
    #[inline(never)]
    pub fn seek(&mut self, source: &[u8], from: usize) {
        let (start, gap) = skip_space(source, from);
        let Some(&byte) = source.get(start).filter(|&&byte| byte != b'/') else {
            return self.seek_past_comments(source, from);
        };
        (self.start, self.gap) = (start, gap);
        self.take(byte, source);
    }

    #[cold]
    #[inline(never)]
    fn seek_past_comments(&mut self, source: &[u8], from: usize) {
        (self.start, self.gap) = skip_gap(source, from);
        match source.get(self.start) {
            Some(&byte) => self.take(byte, source),
            None => (self.token, self.end) = (Token::End, self.start),
        }
    }

    // Forcing this and `skip_space` inline saves a tenth of the instructions of `seek`.
    #[inline(always)]
    fn take(&mut self, first: u8, source: &[u8]) {
        match PUNCTUATION[usize::from(first)] {
            Some(token) if first != b':' || source.get(self.start + 1) != Some(&b':') => {
                (self.token, self.end) = (token, self.start + 1);
            }
            _ => self.lex(source),
        }
    }

    #[inline(never)]
    fn lex(&mut self, source: &[u8]) {
        let mut lexer = Token::lexer(&source[self.start..]);
        (self.token, self.end) = match lexer.next() {
            Some(Ok(token)) => (token, self.start + lexer.span().end),
            _ => (Token::Other, self.start + 1),
        };
    }
}

#[inline(always)]
fn skip_space(source: &[u8], from: usize) -> (usize, Gap) {
    let (mut at, mut newline) = (from, false);
    while let Some(&byte) = source.get(at)
        && byte <= b' '
    {
        match byte {
            b' ' | b'\t' => {}
            b'\n' | b'\r' | b'\x0c' => newline = true,
            _ => break,
        }
        at += 1;
    }
    (at, Gap { space: at > from, newline, kept_comment: false })
}

/// Skips white space and comments.
#[inline]
pub fn skip_gap(source: &[u8], from: usize) -> (usize, Gap) {
    let (mut at, mut gap) = skip_space(source, from);
    while source.get(at) == Some(&b'/')
        && let Some(end) = comment_end(source, at)
    {
        let (next, more) = skip_space(source, end);
        gap.kept_comment |= source[at..].starts_with(b"/*!");
        (gap.space, gap.newline) = (gap.space | more.space, gap.newline | more.newline);
        at = next;
    }
    (at, gap)
}

/// The end of the comment that starts at `at`, if a whole one does.
#[inline(never)]
pub fn comment_end(source: &[u8], at: usize) -> Option<usize> {
    match source.get(at..at + 2)? {
        b"//" => Some(line_end(source, at)),
        b"/*" => memchr::memmem::find(&source[at + 2..], b"*/").map(|length| at + length + 4),
        _ => None,
    }
}

pub fn line_end(source: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &source[at..]).map_or(source.len(), |length| at + length)
}

/// The value of a [`Token::Decimal`] or a [`Token::Radix`]. It may be infinite.
pub fn number_value(text: &str) -> f64 {
    let bytes = text.as_bytes();
    let radix = match bytes.get(1) {
        Some(b'x') => 16,
        Some(b'b') => 2,
        Some(b'o') => 8,
        _ if bytes.len() < 10 && bytes.iter().all(u8::is_ascii_digit) => {
            return bytes.iter().fold(0u32, |sum, digit| sum * 10 + u32::from(digit - b'0')).into();
        }
        _ if bytes.contains(&b'_') => return text.replace('_', "").parse().unwrap_or(f64::INFINITY),
        _ => return text.parse().unwrap_or(f64::INFINITY),
    };
    let digits = text[2..].chars().filter_map(|digit| digit.to_digit(radix));
    digits.fold(0.0, |sum, digit| sum * f64::from(radix) + f64::from(digit))
}
