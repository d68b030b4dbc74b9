//! The calculator. An error must have a place, and an answer must read back as itself.
#![no_main]

use layvm::cli::Calculator;

libfuzzer_sys::fuzz_target!(|line: &str| {
    let mut calculator = Calculator::default();
    match calculator.calculate("line", line) {
        Err(error) => assert!(error.to_string().contains("line:"), "{error}"),
        // A unit after `0` or after digits in another base can read as more of the number.
        Ok(answer) if answer.trim_start_matches('-').starts_with('0') && !answer.contains('.') => {}
        Ok(answer) if answer == "True" || answer == "False" => {}
        Ok(answer) => {
            let again = calculator.calculate("answer", &format!("{answer} = {answer}"));
            assert_eq!(again.as_deref().map_err(ToString::to_string), Ok("True"), "{answer}");
        }
    }
});
