//! `layvm calc` and `layvm repl`, from pipes and on a pseudo-terminal.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::support::{LAYVM, Project, layvm};

/// A prompt at the other end of two pipes.
fn piped(project: &Project, command: &str) -> Child {
    project.command(LAYVM, &[command]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

/// Sends an input, and waits for one line in return.
fn ask(child: &mut Child, input: &str) -> String {
    writeln!(child.stdin.as_mut().unwrap(), "{input}").unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap()
}

#[test]
fn a_bad_line_stops_no_other() {
    let run = Project::new(&[]).layvm_with_input(&["calc"], b"\xef\xbb\xbf1 + 1\r\n\r\n  \n(2\n3 \xff\n1km in m");
    run.exits(65).prints("2\n1000m\n").says("<stdin>:4:1").says("not valid UTF-8").says("<stdin>:5:3");
    layvm(&["calc"], "").succeeds().prints("");
    layvm(&["calc"], "6 * 7\n").succeeds().prints("42\n");
}

#[test]
fn a_closed_pipe_ends_the_prompt_quietly() {
    for command in ["calc", "repl"] {
        let mut child = piped(&Project::new(&[]), command);
        assert_eq!(ask(&mut child, "1 + 1"), "2");
        drop(child.stdout.take());
        while writeln!(child.stdin.as_mut().unwrap(), "1").is_ok() {}
        assert!(child.wait().unwrap().success());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_calculator_keeps_nothing_of_a_line() {
    let project = Project::new(&[]);
    let mut command = project.command(LAYVM, &["calc"]);
    // Huge pages would make the size move in steps of 2 MiB.
    let mut child =
        command.env("MIMALLOC_ALLOW_THP", "0").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut resident_pages_after = |lines| {
        for count in 0..lines {
            assert_eq!(ask(&mut child, &format!("{count}km * 2h / 2h")), format!("{count}km"));
        }
        let sizes = std::fs::read_to_string(format!("/proc/{}/statm", child.id())).unwrap();
        sizes.split(' ').nth(1).unwrap().parse::<usize>().unwrap()
    };
    let (early, late) = (resident_pages_after(3000), resident_pages_after(12_000));
    assert!(late < early + 128, "{early} pages grew to {late}");
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_repl_prints_values_and_css() {
    let input = "$gap = 10px\n$gap / 3\n'a' + 'b'\n(1 2), 3\nnull\n.a { top: $gap }\nm = () { b { c: d } }\nm()\n";
    layvm(&["repl"], input)
        .succeeds()
        .prints("3.33px\n\"ab\"\n(1 2), 3\nnull\n.a {\n  top: 10px;\n}\nb {\n  c: d;\n}\n");
    layvm(&["repl", "--precision", "4"], "1 / 3").succeeds().prints("0.3333\n");
}

#[test]
fn names_outlive_errors() {
    let input = "$a = 2\ntwice = ($n) { return $n * $a }\n1px + 1s\n)\n.x { y: $nope }\n$a = 3\ntwice(5)\nb { c: d }\n";
    layvm(&["repl"], input).exits(65).prints("15\nb {\n  c: d;\n}\n").says("<input 3>:1:5").says("`$nope`");
}

#[test]
fn each_input_has_the_whole_of_the_limits() {
    let input = "$a = 1\nwhile true {}\n$l = 1, 2; while true { $l.push('x' + $a) }\nfor $i in 1..500 { $a = $a + 1 }\n\
                 ('ab' * 100000).length + $a\n";
    let run = layvm(&["repl", "--max-steps", "200000", "--max-memory", "1"], input);
    run.exits(65).prints("200501\n").says("200000 steps").says("1 MiB");
}

#[test]
fn the_repl_waits_for_the_rest() {
    let input = "(1 +\r\n\r\n2)\r\n'a\nb'.length\n/* (\n*/\nh1,\nh2 {\n  top: 0\n}\n'('\n";
    layvm(&["repl"], input).succeeds().prints("3\n3\nh1,\nh2 {\n  top: 0;\n}\n\"(\"\n");
    layvm(&["repl"], "1\na {\n").exits(65).prints("1\n").says("never closed");
    let long = format!("$n = 0\nif true {{\n{}}}\n$n\n$n + 1\n", "  $n = ($n + 1)\n".repeat(5000));
    layvm(&["repl"], &long).succeeds().prints("5000\n5001\n");
}

#[test]
fn an_include_sees_the_file_as_it_is_now() {
    let project = Project::new(&[("parts/a.lay", "include 'b'"), ("parts/b.lay", "$size = 1")]);
    let mut child = piped(&project, "repl");
    assert_eq!(ask(&mut child, "include 'parts/a'\n$size"), "1");
    project.write("parts/b.lay", "$size = 2");
    assert_eq!(ask(&mut child, "include 'parts/a'\n$size"), "2");
    assert!(child.wait().unwrap().success());
    project.layvm_with_input(&["repl", "-I", "parts"], "include 'b'\n$size").succeeds().prints("2\n");
}

#[cfg(unix)]
mod terminal {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::process::Child;
    use std::sync::mpsc::{Receiver, channel};
    use std::time::Duration;

    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    use rustix::termios::{Winsize, tcsetwinsize};

    use crate::support::{LAYVM, Project};

    const UP: &str = "\x1b[A";
    const LEFT: &str = "\x1b[D";
    const BACKSPACE: &str = "\x7f";
    const CTRL_C: &str = "\x03";
    const CTRL_D: &str = "\x04";

    /// Only so that a fault fails the test instead of hanging it.
    const PATIENCE: Duration = Duration::from_secs(60);

    /// Opening a terminal makes it the controlling one of a session's leader, and only then does Ctrl-C send a signal.
    const LAUNCHER: &str = "use POSIX; setsid; $tty = shift; open STDIN, '+<', $tty or die; \
                            open STDOUT, '>&STDIN'; open STDERR, '>&STDIN'; exec @ARGV";

    struct Terminal {
        child: Child,
        keyboard: File,
        screen: Receiver<Vec<u8>>,
        unread: String,
        prompt: &'static str,
    }

    impl Terminal {
        fn open(project: &Project, command: &str) -> Self {
            let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
            rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).unwrap();
            grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
            tcsetwinsize(&master, Winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
            let path = ptsname(&master, vec![]).unwrap().into_string().unwrap();
            let mut launcher = project.command("perl", &["-e", LAUNCHER, &path, LAYVM, command]);
            let child = launcher.env("TERM", "xterm").env("XDG_STATE_HOME", project.root()).spawn().unwrap();

            let (keyboard, (sender, screen)) = (File::from(master), channel());
            let mut display = keyboard.try_clone().unwrap();
            std::thread::spawn(move || {
                let mut buffer = [0; 4096];
                while let Ok(length @ 1..) = display.read(&mut buffer) {
                    sender.send(buffer[..length].to_vec()).ok();
                }
            });
            let prompt = if command == "calc" { "calc> " } else { "layla> " };
            let mut terminal = Self { child, keyboard, screen, unread: String::new(), prompt };
            terminal.shows(prompt);
            terminal
        }

        fn press(&mut self, keys: &str) -> &mut Self {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
            self
        }

        /// Waits for `text`, and passes over all before it.
        #[track_caller]
        fn shows(&mut self, text: &str) -> &mut Self {
            while !self.unread.contains(text) {
                let Ok(bytes) = self.screen.recv_timeout(PATIENCE) else { panic!("no {text:?} in {:?}", self.unread) };
                self.unread += &String::from_utf8_lossy(&bytes);
            }
            self.unread = self.unread.split_once(text).unwrap().1.to_owned();
            self
        }

        /// Presses the keys and Enter, and waits for `text` and the next prompt.
        #[track_caller]
        fn enter(&mut self, keys: &str, text: &str) -> &mut Self {
            let prompt = self.prompt;
            self.press(keys).press("\r").shows("\n").shows(text).shows(prompt)
        }

        #[track_caller]
        fn leave(&mut self, keys: &str) {
            assert_eq!(self.press(keys).child.wait().unwrap().code(), Some(0));
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            self.child.kill().ok();
            self.child.wait().ok();
        }
    }

    #[test]
    fn lines_are_edited_and_recalled() {
        for command in ["calc", "repl"] {
            let project = Project::new(&[]);
            Terminal::open(&project, command)
                .enter(&format!("20 + 3{LEFT}{LEFT}{BACKSPACE}*"), "60\r\n")
                .enter("1 + )", "SyntaxError")
                .enter(&format!("{UP}{UP}0"), "600\r\n")
                .leave(CTRL_D);
            Terminal::open(&project, command).enter(&format!("{UP}0"), "6000\r\n").leave("exit\r");
        }
    }

    #[test]
    fn tab_completes_the_calculators_names() {
        Terminal::open(&Project::new(&[]), "calc")
            .enter("sq\t(144)", "12\r\n")
            .enter("2kilog\t in poun\t", "4.4092452437lb")
            .leave(CTRL_D);
    }

    #[test]
    fn tab_completes_names_and_methods() {
        Terminal::open(&Project::new(&[]), "repl")
            .enter("$gutter-width = 2.4px; $gutter-height = 1; doubled = ($n) { return $n * 2 }", "")
            .enter("-$gutter-w\t", "-2.4px\r\n")
            .enter("doub\t($gutter-w\t).cei\t", "5px\r\n")
            .press("$gut\t\t\t")
            .shows("$gutter-height")
            .shows("$gutter-width");
    }

    #[test]
    fn ctrl_c_stops_a_loop_and_not_the_prompt() {
        Terminal::open(&Project::new(&[]), "repl")
            .press("$kept = 41; debug('run' + 'ning'); while true {}\r")
            .shows("running")
            .press(CTRL_C)
            .shows("Interrupted")
            .shows("layla> ")
            .enter("for $i in 1..10000 {}; $kept + 1", "42\r\n")
            .leave(CTRL_D);
    }

    #[test]
    fn ctrl_c_drops_what_is_typed() {
        let project = Project::new(&[]);
        let mut calc = Terminal::open(&project, "calc");
        calc.press("99").press(CTRL_C).shows("\n").shows("calc> ").enter("1 + 1", "2\r\n").leave(CTRL_D);
        let mut repl = Terminal::open(&project, "repl");
        repl.press("a {\r").shows("... ").press(CTRL_C).shows("layla> ").enter("1 + 1", "2\r\n").leave(CTRL_D);
    }

    #[test]
    fn an_open_block_continues_and_is_recalled_whole() {
        Terminal::open(&Project::new(&[]), "repl")
            .press("a {\rtop: 2px * 4\r")
            .shows("top: 2px")
            .shows("\n")
            .shows("... ")
            .enter("}", "a {\r\n  top: 8px;\r\n}\r\n")
            .enter(UP, "  top: 8px;")
            .leave(CTRL_D);
    }
}
