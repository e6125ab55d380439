//! One program: its features, its entry, and the state that it starts from and reports.

use super::PROGRAMS_PER_FILE;
use super::body::{Body, Generator, Kind, Style};
use super::features::Feature;
use fastrand::Rng;

/// Coroutines may change how a whole process runs, so they keep to two batches in this many.
const BATCH_CYCLE: u64 = 10;

pub struct Program {
    /// Its entry is `run_SEED/0`.
    pub text: String,
    pub features: Vec<Feature>,
}

/// Few features at a time, so that each comes often enough to meet itself across a fork or a jump.
fn choose_features(seed: u64, random: &mut Rng) -> Vec<Feature> {
    let mut features = match seed / PROGRAMS_PER_FILE % BATCH_CYCLE {
        4 => vec![Feature::Coroutines],
        9 => vec![Feature::CoroutinesAsData],
        _ => Vec::new(),
    };
    let count = [1, 1, 1, 2, 2, 3][random.usize(..6)];
    while features.len() < count {
        let feature = random.choice(Feature::ANYWHERE).unwrap();
        // Each abort costs a new process.
        if !features.contains(&feature) && (feature != Feature::Abort || random.bool()) {
            features.push(feature);
        }
    }
    features
}

impl Program {
    pub fn new(seed: u64) -> Program {
        let mut random = Rng::with_seed(seed);
        let features = choose_features(seed, &mut random);
        let mut generator = Generator::new(seed, random, features.clone());
        let mut main = Body::new();
        features.iter().for_each(|&feature| generator.prepare(feature, &mut main));

        let mut driven = main.nested();
        generator.scenario(&mut driven);
        let (answer, goals) = (driven.all_values(), driven.text());
        main.push(match generator.random.u8(..5) {
            0 | 1 => format!("findall({answer}, ( {goals} ), Answers), !, show(Answers)"),
            _ => format!("( {goals}, show({answer}), fail ; true ), !"),
        });
        main.push(format!("show({})", main.all_values()));
        features.iter().for_each(|&feature| generator.report(feature, &mut main));

        let Generator { clauses, setup, .. } = generator;
        let text = format!(
            "\n% {features:?}\n{clauses}main_{seed} :- {}.\nrun_{seed} :- run({seed}, main_{seed}).\n",
            [setup, vec![main.text()]].concat().join(", ")
        );
        Program { text, features }
    }

    /// Whether SWI-Prolog must print the same.
    pub fn is_portable(&self) -> bool {
        self.features.iter().all(|feature| feature.is_portable())
    }
}

impl Generator {
    /// Shapes, with the features' effects between their answers.
    fn scenario(&mut self, body: &mut Body) {
        if self.chance(60) {
            self.generator(body);
        } else {
            self.make(Kind::Int, body);
        }
        for _ in 0..self.random.usize(1..=2) {
            let feature = self.feature();
            body.style = match feature.style() {
                Some(style) if self.chance(65) => style,
                _ => self.pick([Style::Logical, Style::Pure, Style::Pure, Style::Effects]),
            };
            if !(self.chance(if feature == Feature::VariableOrder { 10 } else { 70 })
                && self.surround(feature, body))
            {
                self.shape(body);
            }
            body.style = Style::Effects;
            // A goal that waits behind a construct is forked, which keeps tracked search from starting.
            let is_quiet = feature == Feature::Errors && self.chance(70);
            for _ in 0..if is_quiet { 0 } else { self.pick([0, 1, 1, 2]) } {
                let feature = self.feature();
                self.write(feature, body);
            }
            if !is_quiet && self.chance(30) {
                self.goal(body);
            }
        }
    }
}
