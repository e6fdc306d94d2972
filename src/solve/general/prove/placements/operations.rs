//! The variables of one operation: its times, its mode, and who meets its needs.

use std::sync::Arc;

use aries_solver::prelude::{LinSum, Lit, Model, leq, or};

use super::Placements;
use super::course::{Course, ModeChoice, Taking};
use crate::shop::{During, Need, OperationId, Time};
use crate::solve::general::place::Mode;

/// Up to this many literals, a clause for each pair says best that at most one holds.
const FEW: usize = 12;

pub fn at_most_one(model: &mut Model, literals: &[Lit]) {
    if literals.len() > FEW {
        let sum = literals.iter().fold(LinSum::zero(), |sum, it| sum + it.variable());
        return model.enforce_if(Lit::TRUE, leq(sum, 1));
    }
    for (at, &one) in literals.iter().enumerate() {
        literals[..at].iter().for_each(|&other| model.enforce(or([!one, !other])));
    }
}

/// A literal that holds exactly if one of these does.
pub fn any_of(model: &mut Model, literals: &[Lit]) -> Lit {
    if let [only] = literals {
        return *only;
    }
    let any = model.new_variable(0, 1).geq(1);
    literals.iter().for_each(|&literal| model.enforce(or([!literal, any])));
    model.enforce(or(literals.iter().copied().chain([!any]).collect::<Vec<_>>()));
    any
}

impl Placements<'_> {
    pub(super) fn add_operation(&mut self, model: &mut Model, op: OperationId) {
        let instance = self.instance;
        if instance.pin(op).is_some() {
            return self.courses.push(None);
        }
        let has_family = instance.has_setups() && instance.family(op).is_some();
        let may_set_up =
            has_family || instance.setup_left(op).unwrap_or(instance.own_setup(op)) > 0;
        let mut time = || model.new_variable(instance.now(), instance.horizon());
        let (start, end) = (time(), time());
        let (begin, setup_end) = if may_set_up { (time(), time()) } else { (start, start) };
        let setup = model.new_variable(0, if may_set_up { instance.horizon() } else { 0 });
        let mut course = Course {
            all: Arc::clone(instance.availabilities()),
            begin,
            setup_end,
            start,
            end,
            setup,
            is_unbroken: instance.is_unbroken(op),
            modes: Vec::new(),
            takes: Vec::new(),
        };
        if may_set_up {
            model.enforce_if(Lit::TRUE, leq(setup_end, start));
        }
        if let Some(lock) = instance.lock(op) {
            [start.geq(lock), start.leq(lock)].into_iter().for_each(|it| model.enforce(or([it])));
        }
        self.add_modes(model, op, &mut course);
        for (alternative, way) in (0..).zip(instance.ways(op)) {
            let needs = instance.needs(op, alternative as usize);
            if way.duration > 0 && !needs.is_empty() {
                self.add_needs(model, &mut course, alternative, needs);
            }
        }
        let course = Arc::new(course);
        course.post(model);
        self.courses.push(Some(course));
        self.open_count += 1;
    }

    fn add_modes(&mut self, model: &mut Model, op: OperationId, course: &mut Course) {
        let (instance, &mut Course { start, end, .. }) = (self.instance, &mut *course);
        let modes: Vec<(Mode, Time)> = Mode::all(instance, op).collect();
        let least = modes.iter().map(|&(_, duration)| duration).min().unwrap_or(0);
        model.enforce_if(Lit::TRUE, leq(start + least, end));
        for &(mode, duration) in &modes {
            let is_chosen = if modes.len() == 1 { Lit::TRUE } else { self.decision(model) };
            if duration > least {
                model.enforce_if(is_chosen, leq(start + duration, end));
            }
            if duration == 0 || course.is_unbroken || !instance.has_pauses() {
                model.enforce_if(is_chosen, leq(end, start + duration));
            }
            if duration == 0 || mode.machine.real().is_none() {
                self.post_setup(model, course, is_chosen, 0);
            }
            let downtime = instance.downtime(mode.machine).into();
            course.modes.push(ModeChoice { mode, duration, downtime, is_chosen });
        }
        let literals: Vec<Lit> = course.modes.iter().map(|it| it.is_chosen).collect();
        at_most_one(model, &literals);
        model.enforce(or(literals));
    }

    /// If the condition holds, the set-up is this long.
    pub(super) fn post_setup(
        &self,
        model: &mut Model,
        course: &Course,
        condition: Lit,
        length: Time,
    ) {
        if course.begin == course.start {
            return;
        }
        model.enforce(or([!condition, course.setup.geq(length)]));
        model.enforce(or([!condition, course.setup.leq(length)]));
        model.enforce_if(condition, leq(course.begin + length, course.setup_end));
        if length == 0 || !self.instance.has_pauses() {
            model.enforce_if(condition, leq(course.start, course.begin + length));
        }
    }

    /// Each need that is used is met by exactly one resource, and any other by none.
    fn add_needs(
        &mut self,
        model: &mut Model,
        course: &mut Course,
        alternative: u32,
        needs: &[Need],
    ) {
        let modes = course.modes.iter().filter(|it| it.mode.alternative == alternative);
        let is_chosen = any_of(model, &modes.map(|it| it.is_chosen).collect::<Vec<_>>());
        let mut earlier: Vec<Lit> = Vec::new();
        for (position, &need) in needs.iter().enumerate() {
            let able = self.instance.able(need);
            let is_certain = able.len() == 1 && need.during == During::Whole;
            let is_used =
                if need.during == During::Whole { Lit::TRUE } else { course.setup.geq(1) };
            let literals: Vec<Lit> = able
                .iter()
                .map(|_| if is_certain { is_chosen } else { self.decision(model) })
                .collect();
            for (at, (&resource, &is_taken)) in able.iter().zip(&literals).enumerate() {
                let is_tool = self.instance.resource(resource).tool;
                course.takes.push(Taking {
                    alternative,
                    position,
                    need,
                    resource,
                    is_tool,
                    is_certain,
                    is_taken,
                });
                if is_certain {
                    continue;
                }
                model.enforce(or([!is_taken, is_chosen]));
                model.enforce(or([!is_taken, is_used]));
                // Two needs that are alike can swap their resources, so those come in order.
                if position > 0 && needs[position - 1] == need {
                    model.enforce(or(earlier[..=at]
                        .iter()
                        .copied()
                        .chain([!is_taken])
                        .collect::<Vec<_>>()));
                }
            }
            if !is_certain {
                at_most_one(model, &literals);
                model.enforce(or(literals
                    .iter()
                    .copied()
                    .chain([!is_chosen, !is_used])
                    .collect::<Vec<_>>()));
            }
            earlier = literals;
        }
    }
}
