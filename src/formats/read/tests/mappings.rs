//! A reading is saved once, and applied to the next file.

use super::xlsx::of_csv;
use super::{assert_has, quiet, read_with, set, source, told, work_with};
use crate::formats::read::{ReadOptions, instances, mapping_of, with_mapping};

fn saved(file: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    mapping_of(&instances(source(file), options).unwrap().account, options)
}

fn applied(mapping: &str) -> ReadOptions {
    with_mapping(&ReadOptions::default(), mapping).unwrap()
}

#[test]
fn a_saved_mapping_reads_its_own_file_as_it_was_read() {
    let plant = of_csv(&[
        ("Orders", "Order,Part,Qty,Priority,Colour\nO1,Lid,10,High,Red\nO2,Box,4,Low,White"),
        ("Routings", "Part,Step,Work center,Setup (h),Run (min/pc)\nLid,1,Saw,1,2\nBox,1,Mill,0,5"),
        ("Machines", "Machine,Work center,Hours\nS1,Saw,06:00-14:00\nM1,Mill,\nM2,Mill,"),
        ("Staff", "Name,Saw,Mill\nSenior,x,x\nJunior,,x"),
        ("Setups", "From,Red,White\nRed,,9\nWhite,3,"),
        ("Read \"me\"", "Fill in the sheets"),
    ]);
    for file in [
        plant,
        "Job,Saw,Saw setup,Mill,Overlap\nA,5,1,6,2".into(),
        "Job,Machine,Time,Machine,Time\nA,Mill,6,Saw,5".into(),
        "Job,Route,Saw,Mill\nA,Mill > Saw,5,6".into(),
        "Machine,A,B\nSaw,5,7\nMill,6,8".into(),
        "job,kind,duration\nA,flow,7".into(),
        "job,step,Old saw,New saw\nA,1,5,3\nA,2,,2".into(),
        "Job,Machine,\"Run\ntime\",Status\nA,1,4,Shipped\nB,2,5,New".into(),
    ] {
        let options = set(&["start 2027-01-04T06:00", "unit min", "objective total_flow_time"]);
        let mapping = saved(&file, &options);
        let again = with_mapping(&set(&["start 2027-01-04T06:00"]), &mapping).unwrap();
        assert_eq!(read_with(&file, &again), read_with(&file, &options), "{mapping}");
    }
}

#[test]
fn a_mapping_keeps_the_corrections_and_gives_way_to_flags() {
    let week = |rows: &str| format!("Ref,Cell,Load,Stufe,Zone\n{rows}");
    let corrected = set(&[
        "column Load=duration",
        "column Stufe=status",
        "column Zone=carry",
        "word fakturiert=done",
    ]);
    let mapping = saved(week("A,Saw,4,offen,7"), &corrected) + "\n[units]\nLoad = \"h\"\n";
    let next = week("B,Saw,2,fakturiert,8\nC,Mill,3,offen,9");
    assert_eq!(work_with(&next, &applied(&mapping)), "C: Mill 3");
    assert_eq!(quiet(&next, &applied(&mapping)).unit, "h");
    let flagged = with_mapping(&set(&["word fakturiert=open"]), &mapping).unwrap();
    assert_eq!(work_with(&next, &flagged), "B: Saw 2; C: Mill 3");
}

#[test]
fn saving_silences_no_column_that_is_not_understood_or_was_empty() {
    let mapping = saved("job,machine,time,Zone,due\nA,Saw,4,7,", &ReadOptions::default());
    let next =
        &read_with("job,machine,time,Zone,due\nA,Saw,4,7,30", &applied(&mapping)).unwrap()[0];
    assert_has(&next.warnings()[0], "\"Zone\"");
    assert_eq!(next.to_spec().jobs[0].rules().due, Some(30));
}

#[test]
fn a_mapping_says_which_headings_have_changed() {
    let mapping =
        applied(&saved("job,machine,time,Customer\nA,Saw,4,North", &ReadOptions::default()));
    let cause = "no column is headed \"time\" any more, which was the duration; the headings that it does not have are \"Minutes\"";
    assert_has(&work_with("job,machine,Minutes,Customer\nA,Saw,4,North", &mapping), cause);
    assert_has(
        &told("job,machine,time\nA,Saw,4", &mapping),
        "no column is headed \"Customer\" any more",
    );
}

#[test]
fn a_fault_in_a_mapping_is_named() {
    for (mapping, cause) in [
        ("unit = \"min\"\ncolumns = [", "line 2: "),
        ("colums = 1", "\"colums\": is no key of a mapping"),
        ("[sheets.Jobs.columns]\nA = \"when\"", "\"Jobs\": \"when\" is not a role"),
        ("[units]\nA = \"ells\"", "\"ells\" is no unit"),
        ("dates = \"ymd\"", "write dmy or mdy"),
    ] {
        assert_has(&with_mapping(&ReadOptions::default(), mapping).unwrap_err().cause, cause);
    }
}
