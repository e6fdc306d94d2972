//! A small shop that uses every rule, and a plan for it that was worked out by hand.

/// Monday 4 January 2027 has 480 working minutes, with a break after the first 240.
///
/// The optimum is 120. Gate's sawing is pinned and ends at 30, so its paint ends at 90 and it is dry
/// at 120, 20 late. Frame comes after it and takes the quick lathe, which is down until 200; with
/// its set-up it ends at 240. Then the booth, set up meanwhile, has it until 280: 50 late, twice.
pub const PLANT: &str = r#"{"name": "plant", "unit": "min", "objective": "total_tardiness", "now": 10,
  "calendar": {"start": "2027-01-04T08:00", "hours": "Mon-Fri 08:00-12:00,12:30-16:30"},
  "machines": ["Saw", "Old lathe", "New lathe", "Booth"], "groups": {"Saw": 2},
  "setups": [{"machine": "New lathe", "duration": 10}, {"machine": "Booth", "from": "Red", "to": "White", "duration": 45}],
  "downtime": [{"machine": "New lathe", "start": 0, "end": 200}],
  "jobs": [
    {"name": "Gate", "kind": "flow", "family": "Red", "due": 100, "operations": [
      {"machine": "Saw 2", "duration": 30, "start": 0}, {"machine": "Booth", "duration": 60, "wait": 30}]},
    {"name": "Frame", "kind": "flow", "family": "White", "due": 230, "weight": 2, "after": ["Gate"], "operations": [
      {"alternatives": [{"machine": "Old lathe", "duration": 150}, {"machine": "New lathe", "duration": 30}]},
      {"machine": "Booth", "duration": 40}]}]}"#;

pub const PLAN: &str = "job,machine,start,end\nGate,Saw 2,0,30\nGate,Booth,30,90\n\
    Frame,New lathe,210,240\nFrame,Booth,240,280\n";

pub const VALID: &str = "plant: valid, total tardiness 120 min, makespan 280 min\n";
