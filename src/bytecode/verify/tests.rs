use std::sync::Arc;

use crate::bytecode::layla::*;
use crate::bytecode::*;
use crate::diagnostics::Source;
use crate::value::{Number, Unit};

const RETURN: Op = Op::Return { value: Reg::new(0) };
const TEST: Op = Op::Test { operator: BinaryOp::Less, left: Reg::new(0), right: Reg::new(1), jump_if: true };
const BACK: Op = Op::Jump { target: Target(0) };

/// A module with four registers and one of everything else.
fn module(code: &[Op]) -> UnverifiedModule {
    let mut strings = lasso::Rodeo::default();
    strings.get_or_intern("");
    let (name, offsets) = (StringId(0), vec![0; code.len()]);
    UnverifiedModule {
        sass: None,
        source: Arc::new(Source::new("test", "")),
        functions: vec![Function {
            sass: Default::default(),
            name,
            parameters: vec![],
            required: 0,
            has_rest: false,
            registers: 4,
            code: code.into(),
            offsets,
        }],
        strings: Strings(strings.into_resolver()),
        numbers: vec![Number::pure(1.0)],
        custom_units: vec![],
        templates: vec![Template { quoting: Quoting::Raw, holes: vec![(name, Hole::Text); 2], tail: name }],
        layla: LaylaTables {
            scopes: vec![Scope::default()],
            methods: vec![name],
            fragments: vec![Fragment { start: 0, end: 2, first_offset: 0 }],
            rendered: "é".into(),
            rendered_offsets: vec![0],
            links: Links::default(),
        },
    }
}

#[test]
fn an_operand_may_reach_the_end_of_its_table_and_no_further() {
    let instructions: [fn(u16) -> Op; 14] = [
        |over| Op::CallMethod { base: Reg::new(0), count: Count(0), method: MethodId(over) },
        |over| Op::LoadNull { to: Reg::new(3 + over) },
        |over| Op::LoadNumber { to: Reg::new(0), number: NumberId(over.into()) },
        |over| Op::AddNumber { to: Reg::new(0), left: Reg::new(0), right: ShortNumber(over) },
        |over| Op::Comment { text: StringId(over.into()) },
        |over| Op::MakeClosure { to: Reg::new(0), function: FunctionId(over.into()) },
        |over| Op::EnterScope { scope: ScopeId(over.into()) },
        |over| Op::DeclareStatic { fragment: FragmentId(over.into()) },
        |over| Op::Format { first: Reg::new(0), template: TemplateId(over.into()) },
        |over| Op::Format { first: Reg::new(2 + over), template: TemplateId(0) },
        |over| Op::Jump { target: Target(1 + u32::from(over)) },
        |over| Op::ForRange { state: Reg::new(4 - LOOP_REGISTERS + over) },
        |over| Op::MakeList {
            separator: Separator::Space,
            to: Reg::new(0),
            first: Reg::new(1),
            count: Count(3 + over),
        },
        |over| Op::Call { used_as: CallUse::Value, base: Reg::new(1), count: Count(2 + over) },
    ];
    for instruction in instructions {
        assert!(module(&[instruction(0), RETURN]).verify().is_ok(), "{:?}", instruction(0));
        assert!(module(&[instruction(1), RETURN]).verify().is_err(), "{:?}", instruction(1));
    }
}

#[test]
fn control_stays_inside_the_code_and_loops_only_through_jump() {
    assert!(module(&[TEST, Op::Jump { target: Target(2) }, BACK]).verify().is_ok());
    assert!(module(&[TEST, BACK, BACK]).verify().is_err());
    let branch_to_itself = Op::JumpIf { value: Reg::new(0), target: Target(0) };
    for code in [&[][..], &[TEST], &[TEST, BACK], &[TEST, RETURN, RETURN], &[branch_to_itself, RETURN]] {
        assert!(module(code).verify().is_err(), "{code:?}");
    }
}

#[test]
fn the_tables_are_checked() {
    let faults: [fn(&mut UnverifiedModule); 14] = [
        |module| module.functions.clear(),
        |module| module.layla.scopes.clear(),
        |module| module.numbers[0].value = f64::NAN,
        |module| module.numbers[0].unit = Unit(Unit::FIRST_CUSTOM),
        |module| module.layla.fragments[0].end = 1,
        |module| module.layla.fragments[0].start = 3,
        |module| module.layla.fragments[0].first_offset = 2,
        |module| module.templates[0].tail = StringId(1),
        |module| module.layla.links.shared_words.push(StringId(1)),
        |module| module.functions[0].name = StringId(1),
        |module| module.functions[0].offsets.clear(),
        |module| module.functions[0].has_rest = true,
        |module| module.functions[0].required = 1,
        |module| module.functions[0].parameters.push(StringId(0)),
    ];
    for (number, fault) in faults.iter().enumerate() {
        let mut module = module(&[RETURN]);
        fault(&mut module);
        assert!(module.verify().is_err(), "fault {number}");
    }
}

#[test]
fn the_code_that_tracks_origins_is_verified_too() {
    let mark = |register| sass::OriginNote::Run(Op::MarkOrigin { to: Reg::new(register) }, 0);
    for (note, is_sound) in [(mark(3), true), (mark(4), false), (sass::OriginNote::Run(TEST, 0), false)] {
        let mut module = module(&[RETURN]);
        (module.functions[0].sass.ends, module.functions[0].sass.origin_notes) = (vec![0], vec![(0, note)]);
        assert_eq!(module.verify().unwrap().functions_with_origins().is_ok(), is_sound);
    }
}
