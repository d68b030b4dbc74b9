//! All that crosses between the module and JavaScript: a question with a text, and bytes in answer.

/// `tools/npm/lib/wasm.js` has the same numbers.
#[derive(Clone, Copy)]
pub enum Question {
    /// What the export was called with.
    Request = 0,
    /// Its result, which needs no answer.
    Response = 1,
    /// A compilation's message for the host.
    Message = 2,
    WorkingFolder = 3,
    Read = 4,
    Kind = 5,
    TargetKind = 6,
}

#[link(wasm_import_module = "laysass")]
// SAFETY: these are the signatures that the JavaScript side gives the two functions.
unsafe extern "C" {
    /// Gives the length of the answer, or -1 if there is none.
    #[link_name = "ask"]
    fn put_question(question: u32, text: *const u8, length: usize) -> isize;

    /// Copies the last answer.
    fn take_answer(buffer: *mut u8);
}

pub fn ask(question: Question, text: &str) -> Option<Vec<u8>> {
    // SAFETY: JavaScript reads `text` and keeps no pointer to it.
    let length = unsafe { put_question(question as u32, text.as_ptr(), text.len()) };
    let mut answer = vec![0; length.try_into().ok()?];
    // SAFETY: JavaScript writes as many bytes as it has just said, and the buffer has that many.
    unsafe { take_answer(answer.as_mut_ptr()) };
    Some(answer)
}

pub fn ask_for_text(question: Question, text: &str) -> Option<String> {
    String::from_utf8(ask(question, text)?).ok()
}

pub fn serve(respond: impl FnOnce(&str) -> String) {
    ask(Question::Response, &respond(&ask_for_text(Question::Request, "").unwrap_or_default()));
}
