//! The calculator's tokens.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\u{a0}]+")]
#[logos(subpattern digits = r"[0-9][0-9_]*")]
pub enum Token {
    #[regex(r"((?&digits)(\.(?&digits))?|\.(?&digits))([eE][+-]?[0-9]+)?")]
    #[regex(r"0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[bB][01][01_]*|0[oO][0-7][0-7_]*")]
    Number,
    #[regex(r"[a-zA-Zµμπτ][a-zA-Z0-9]*|°")]
    Word,
    #[token("in")]
    In,
    #[token("of")]
    Of,
    #[token("+")]
    Plus,
    #[regex("[-−]")]
    Minus,
    #[regex("[*×·]")]
    Times,
    #[regex("[/÷]")]
    #[token("per")]
    Divide,
    #[regex(r"\^|\*\*")]
    Power,
    #[token("&")]
    And,
    #[token("|")]
    Or,
    #[token("!")]
    Bang,
    #[token("%")]
    Percent,
    #[token("=")]
    Equals,
    #[token(",")]
    Comma,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    Unknown,
    End,
}

#[derive(Clone, Copy)]
pub struct Lexeme<'t> {
    pub token: Token,
    pub text: &'t str,
    pub at: u32,
    /// No space stands before it.
    pub is_attached: bool,
}

/// The tokens of a line. The last is [`Token::End`], just after the one before it.
pub fn read(line: &str) -> Vec<Lexeme<'_>> {
    let (mut lexemes, mut end) = (vec![], 0);
    for (token, span) in Token::lexer(line).spanned() {
        let text = &line[line.floor_char_boundary(span.start)..line.ceil_char_boundary(span.end)];
        let token = token.unwrap_or(Token::Unknown);
        lexemes.push(Lexeme { token, text, at: span.start as u32, is_attached: span.start == end });
        end = span.end;
    }
    lexemes.push(Lexeme { token: Token::End, text: "", at: end as u32, is_attached: false });
    lexemes
}
