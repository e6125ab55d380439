//! What each worker did when, in a fixed number of columns that widen as the run goes on.

use super::recorder::Nanoseconds;
use std::ops::Range;

const MOST_COLUMNS: u64 = 768;

/// In the order in which they are stacked.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Activity {
    Query,
    Goal,
    Loop,
    Stream,
    Wasted,
    Collecting,
    Compiling,
}

impl Activity {
    pub const ALL: [Activity; 7] = {
        use Activity::*;
        [Query, Goal, Loop, Stream, Wasted, Collecting, Compiling]
    };
}

#[derive(Clone, Copy, Default)]
pub struct Column {
    pub times: [Nanoseconds; Activity::ALL.len()],
    /// A majority vote: the predicate that had most of the time if any did, and its lead.
    leader: (usize, Nanoseconds),
}

pub struct Timeline {
    pub lanes: Vec<Vec<Column>>,
    pub column_width: Nanoseconds,
}

impl Default for Timeline {
    fn default() -> Timeline {
        Timeline { lanes: Vec::new(), column_width: 1000 }
    }
}

impl Column {
    pub fn predicate(&self) -> Option<usize> {
        (self.leader.1 > 0).then_some(self.leader.0)
    }

    fn vote(&mut self, (predicate, time): (usize, Nanoseconds)) {
        self.leader = match self.leader {
            (leader, lead) if leader == predicate => (leader, lead + time),
            (leader, lead) if lead > time => (leader, lead - time),
            (_, lead) => (predicate, (time - lead).max(time.min(1))),
        };
    }
}

impl Timeline {
    /// Widens the columns until they reach this far.
    pub fn reach(&mut self, end: Nanoseconds) {
        while end > self.column_width * MOST_COLUMNS {
            self.column_width *= 2;
            for lane in &mut self.lanes {
                let merged = lane.chunks(2).map(|pair| {
                    let mut column = pair[0];
                    for other in &pair[1..] {
                        column.times.iter_mut().zip(other.times).for_each(|(time, more)| *time += more);
                        column.vote(other.leader);
                    }
                    column
                });
                *lane = merged.collect();
            }
        }
    }

    fn spread(
        &mut self,
        worker: usize,
        time: Range<Nanoseconds>,
        mut add: impl FnMut(&mut Column, Nanoseconds),
    ) {
        self.reach(time.end);
        self.lanes.resize(self.lanes.len().max(worker + 1), Vec::new());
        let (lane, width) = (&mut self.lanes[worker], self.column_width);
        let end = time.end.div_ceil(width);
        lane.resize(lane.len().max(end as usize), Column::default());
        for column in time.start / width..end {
            add(
                &mut lane[column as usize],
                time.end.min((column + 1) * width) - time.start.max(column * width),
            );
        }
    }

    pub fn add(&mut self, worker: usize, time: Range<Nanoseconds>, activity: Activity) {
        self.spread(worker, time, |column, share| column.times[activity as usize] += share);
    }

    pub fn add_predicate(&mut self, worker: usize, time: Range<Nanoseconds>, predicate: usize) {
        self.spread(worker, time, |column, share| column.vote((predicate, share)));
    }

    pub fn total(&self, activity: Activity) -> Nanoseconds {
        self.lanes.iter().flatten().map(|column| column.times[activity as usize]).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_week_takes_no_more_columns_and_loses_no_time() {
        const SECOND: Nanoseconds = 1_000_000_000;
        let mut timeline = Timeline::default();
        timeline.add(1, 10..1510, Activity::Wasted);
        let starts = (0..7 * 24 * 3600).step_by(10).map(|second| second * SECOND);
        starts.for_each(|start| timeline.add(0, start..start + 3 * SECOND, Activity::Query));
        assert!((MOST_COLUMNS / 2..=MOST_COLUMNS).contains(&(timeline.lanes[0].len() as u64)));
        assert_eq!(timeline.total(Activity::Query), 7 * 24 * 360 * 3 * SECOND);
        assert_eq!(timeline.total(Activity::Wasted), 1500);
    }
}
