//! The calculator. An error must have a place, and a short answer must read back as itself.
#![no_main]

use layvm::ErrorClass;
use layvm::cli::Calculator;

libfuzzer_sys::fuzz_target!(|line: &str| {
    let mut calculator = Calculator::default();
    match calculator.calculate("line", line) {
        Err(error) => assert!(error.to_string().contains("line:"), "{error}"),
        // A unit after `0` or after digits in another base can read as more of the number.
        Ok(answer) if answer.trim_start_matches('-').starts_with('0') && !answer.contains('.') => {}
        Ok(answer) if answer == "True" || answer == "False" || answer.contains(' ') => {}
        Ok(answer) => match calculator.calculate("answer", &format!("{answer} = {answer}")) {
            Ok(verdict) => assert_eq!(verdict, "True", "{answer}"),
            // A unit from outside the table is one only where it touches a number.
            Err(error) => assert!(error.class() == ErrorClass::Reference && answer.contains(['*', '/']), "{error}"),
        },
    }
});
