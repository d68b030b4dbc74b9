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

/// Reads the first token at or after `from`.
#[inline]
pub fn read(source: &[u8], from: usize) -> Lexeme {
    let (start, gap) = skip_gap(source, from);
    // Half of all tokens are these, which are not worth starting the lexer for.
    let (token, length) = match source.get(start) {
        Some(b';') => (Token::Semicolon, 1),
        Some(b',') => (Token::Comma, 1),
        Some(b'{') => (Token::OpenBrace, 1),
        Some(b'}') => (Token::CloseBrace, 1),
        Some(b'(') => (Token::OpenParen, 1),
        Some(b')') => (Token::CloseParen, 1),
        Some(b':') if source.get(start + 1) != Some(&b':') => (Token::Colon, 1),
        Some(_) => lex(&source[start..]),
        None => (Token::End, 0),
    };
    Lexeme { token, start, end: start + length, gap }
}

#[inline(never)]
fn lex(source: &[u8]) -> (Token, usize) {
    let mut lexer = Token::lexer(source);
    match lexer.next() {
        Some(Ok(token)) => (token, lexer.span().end),
        _ => (Token::Other, 1),
    }
}

/// Skips white space and comments.
#[inline(always)]
pub fn skip_gap(source: &[u8], mut at: usize) -> (usize, Gap) {
    let mut gap = Gap::default();
    loop {
        match source.get(at) {
            Some(b' ' | b'\t') => {
                gap.space = true;
                at += 1;
            }
            Some(b'\n' | b'\r' | b'\x0c') => {
                (gap.space, gap.newline) = (true, true);
                at += 1;
            }
            Some(b'/') => {
                let Some(end) = comment_end(source, at) else { return (at, gap) };
                gap.kept_comment |= source[at..].starts_with(b"/*!");
                at = end;
            }
            _ => return (at, gap),
        }
    }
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
