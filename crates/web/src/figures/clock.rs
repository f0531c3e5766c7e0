//! The one time that a diagram and all plots against time show.

/// Play goes through a run of any length in this many seconds.
const PLAY_SECONDS: f64 = 10.0;
/// With reduced motion Play shows this many still pictures.
const STILLS: f64 = 20.0;

#[derive(Clone, Copy, Default)]
pub struct Clock {
    /// The stretch of the run that Play goes through.
    pub span: Option<(f64, f64)>,
    /// Without one no plot has a cursor, and a diagram shows the end of the run.
    pub time: Option<f64>,
    pub is_calm: bool,
    /// While it plays, the wall time in s at which it was, or would have been, at the start.
    began: Option<f64>,
}

impl Clock {
    pub fn is_playing(&self) -> bool {
        self.began.is_some()
    }

    /// The time of the diagram.
    pub fn shown(&self) -> Option<f64> {
        let (start, end) = self.span?;
        Some(self.time.map_or(end, |time| time.clamp(start, end)))
    }

    /// How far it is through the run, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.span.zip(self.shown()).map_or(1.0, |((start, end), time)| (time - start) / (end - start))
    }

    pub fn go_to_share(&mut self, share: f64) {
        self.time = self.span.map(|(start, end)| start * (1.0 - share) + end * share);
    }

    /// Goes on from the cursor, or from the start if that is at the end.
    pub fn play(&mut self, now: f64) {
        let share = if self.share() > 0.99 { 0.0 } else { self.share() };
        self.began = self.span.map(|_| now - share * PLAY_SECONDS);
    }

    pub fn pause(&mut self) {
        self.began = None;
    }

    /// Moves the cursor to where Play has got. At the end it stops, unless it `repeats`.
    pub fn advance(&mut self, now: f64, repeats: bool) {
        let Some(began) = self.began else { return };
        let share = (now - began) / PLAY_SECONDS;
        let share = if repeats { share.fract() } else { share.min(1.0) };
        self.go_to_share(if self.is_calm { (share * STILLS).floor() / STILLS } else { share });
        if share >= 1.0 || self.span.is_none() {
            self.pause();
        }
    }
}
