//! Column stops, and the fill that pads text out to them.

use crate::streams::Position;

pub struct Columns {
    pub text: String,
    /// The column reached by the first `measured` bytes of the text.
    column: usize,
    measured: usize,
    last_stop: usize,
    /// Where padding goes, and with which character, since the last stop.
    fills: Vec<(usize, char)>,
}

impl Columns {
    pub fn new(column: usize) -> Columns {
        Columns { text: String::new(), column, measured: 0, last_stop: 0, fills: Vec::new() }
    }

    pub fn column(&mut self) -> usize {
        self.column = self.text[self.measured..].chars().fold(self.column, Position::column_after);
        self.measured = self.text.len();
        self.column
    }

    pub fn repeat(&mut self, character: char, count: usize) {
        self.text.extend(std::iter::repeat_n(character, count));
    }

    pub fn add_fill(&mut self, character: char) {
        self.fills.push((self.text.len(), character));
    }

    pub fn stop_after(&mut self, width: usize) {
        self.stop_at(self.last_stop + width);
    }

    /// Text that is already past the stop moves the stop. The last fills take what does not
    /// divide evenly.
    pub fn stop_at(&mut self, stop: usize) {
        let padding = stop.saturating_sub(self.column());
        if self.fills.is_empty() {
            self.add_fill(' ');
        }
        let (count, start) = (self.fills.len(), self.fills[0].0);
        let (unpadded, mut copied) = (self.text.split_off(start), start);
        for (index, (place, character)) in self.fills.drain(..).enumerate() {
            let share = padding / count + usize::from(count - 1 - index < padding % count);
            self.text.push_str(&unpadded[copied - start..place - start]);
            self.text.extend(std::iter::repeat_n(character, share));
            copied = place;
        }
        self.text.push_str(&unpadded[copied - start..]);
        self.column += padding;
        (self.measured, self.last_stop) = (self.text.len(), self.column);
    }
}
