//! Shows a build's reports as they come, and on a terminal its progress and a closing line.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use super::report::{Report, Status, print_to_stderr};

const BAR_WIDTH: usize = 24;
/// The bar is drawn this often, and first after this long.
const REDRAW: Duration = Duration::from_millis(80);
/// A build with this many outputs shows its bar from the start.
const MANY_OUTPUTS: usize = 200;

pub struct Console {
    is_live: bool,
    status: Status,
    started: Instant,
    next_draw: Instant,
    /// How many columns the bar now covers.
    drawn: usize,
    rendered: usize,
    written: usize,
    unchanged: usize,
    failed: usize,
}

impl Console {
    /// `shows_progress` is honoured only on a terminal.
    pub fn new(shows_progress: bool) -> Self {
        let (is_live, started) = (shows_progress && io::stderr().is_terminal(), Instant::now());
        let (status, drawn, rendered, written, unchanged, failed) = Default::default();
        Self { is_live, status, started, next_draw: started, drawn, rendered, written, unchanged, failed }
    }

    /// Shows a report that is not about one output.
    pub fn show(&mut self, report: Report) {
        if !report.messages.is_empty() {
            self.erase_bar();
        }
        self.status = self.status.max(report.show());
    }

    /// Shows and counts the report on one output.
    pub fn count(&mut self, report: Report) {
        *match report.status {
            Status::Success if report.changed_a_file => &mut self.written,
            Status::Success => &mut self.unchanged,
            _ => &mut self.failed,
        } += 1;
        self.show(report);
    }

    /// Notes that one more output is rendered, and with it `fraction` of the build.
    pub fn advance(&mut self, fraction: f64) {
        self.rendered += 1;
        if self.is_live {
            self.draw_bar(fraction.clamp(0.0, 1.0));
        }
    }

    // The bar uses no escape codes, so it suits any terminal. indicatif erases with one, even under `NO_COLOR`.
    fn draw_bar(&mut self, fraction: f64) {
        let (now, done) = (Instant::now(), self.rendered);
        let is_long = now >= self.started + REDRAW || done as f64 >= fraction * MANY_OUTPUTS as f64;
        if now < self.next_draw || !is_long || fraction == 1.0 {
            return;
        }
        let filled = "#".repeat((fraction * BAR_WIDTH as f64) as usize);
        let bar = format!("[{filled:-<BAR_WIDTH$}] {:3.0}%  {done} done", (fraction * 100.0).floor());
        print_to_stderr(&format!("\r{bar}"));
        (self.drawn, self.next_draw) = (bar.len(), now + REDRAW);
    }

    fn erase_bar(&mut self) {
        if self.drawn > 0 {
            print_to_stderr(&format!("\r{}\r", " ".repeat(std::mem::take(&mut self.drawn))));
        }
    }

    /// Ends the build, and gives its exit code.
    pub fn finish(mut self) -> Status {
        self.erase_bar();
        let Self { written, unchanged, failed, .. } = self;
        let total = written + unchanged + failed;
        if self.is_live && total > 0 {
            let time = match self.started.elapsed().as_secs_f64() {
                seconds if seconds < 1.0 => format!("{:.0} ms", seconds * 1000.0),
                seconds => format!("{seconds:.1} s"),
            };
            let files = if total == 1 { "file" } else { "files" };
            print_to_stderr(&format!(
                "{total} {files} in {time}: {written} written, {unchanged} unchanged, {failed} failed\n"
            ));
        }
        self.status
    }
}
