//! The text form reads back what it prints.

use proptest::collection::vec;
use proptest::prelude::{any, prop_assert, prop_assert_eq};
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use uncol_ir::text::parse_verified;
use uncol_ir::{Function, FunctionBuilder, HighOp, Module, Op, Signature, Type, TypeData, Values};

/// Each version as it is printed, with every kind of instruction. They must stay readable for ever.
const STORED: [&str; 3] = [
    include_str!("text/high.uir"),
    include_str!("text/lowering.uir"),
    include_str!("text/objects.uir"),
];

#[test]
fn stored_files_print_as_they_are() {
    for text in STORED {
        assert_eq!(
            parse_verified(text).unwrap().to_string(),
            text.replace("uncol-ir 1", "uncol-ir 2")
        );
    }
}

#[test]
fn the_example_in_the_manual_is_valid() {
    let manual = include_str!("../../../docs/ir-text.md");
    let example = manual.split("```").find_map(|part| part.strip_prefix("uir")).unwrap();
    assert_eq!(parse_verified(example).unwrap().functions.len(), 4);
}

fn seeded() -> TestRunner {
    let config = Config { cases: 200, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// A type for each entry of `shapes`, whose parts are any of them, so that cycles, twins and
/// types that are large when unfolded all occur.
fn add_types(module: &mut Module, shapes: &[(u8, Index, Index)]) -> Vec<Type> {
    let mut types = vec![Type::I32, Type::F64];
    let reserved: Vec<Type> = shapes.iter().map(|_| module.types.reserve()).collect();
    types.extend(&reserved);
    for (&(kind, a, b), ty) in shapes.iter().zip(reserved) {
        let (a, b) = (*a.get(&types), *b.get(&types));
        let data = match kind {
            0 => TypeData::List(a),
            1 => TypeData::Record(vec![a, b, a]),
            2 => TypeData::Variant(vec![a, b]),
            3 => TypeData::Closure(Signature::new([a], Some(b))),
            4 => TypeData::Ref(a),
            _ => TypeData::Pointer(a),
        };
        module.types.define(ty, data);
        types.push(module.types.intern(TypeData::Record(vec![a, b])));
    }
    types
}

#[test]
fn any_names_types_and_literals_read_back() {
    let shapes = vec((0..6_u8, any::<Index>(), any::<Index>()), 0..8);
    let inputs = (any::<String>(), shapes, vec(any::<u16>(), 0..8), vec(any::<i64>(), 0..4));
    let outcome = seeded().run(&inputs, |(name, shapes, units, numbers)| {
        let mut module = Module::default();
        let types = add_types(&mut module, &shapes);
        let lists = [
            (Type::I16, units.iter().map(|&unit| unit.into()).collect()),
            (Type::I8, name.bytes().map(i64::from).collect()),
            (Type::I64, numbers.clone()),
            (Type::F64, numbers.iter().flat_map(|&bits| [bits, bits | 0x7FF << 52]).collect()),
        ];
        let id = module.add_function(Function::new(&name, Signature::default()));
        let mut code = FunctionBuilder::new(&mut module, id);
        for &ty in &types {
            let variable = code.variable(&name, ty);
            code.load(variable);
        }
        for (element, items) in &lists {
            let ty = code.module.types.intern(TypeData::List(*element));
            code.high(ty, HighOp::ConstantList(items.clone()), &[]);
        }
        code.finish();

        let text = module.to_string();
        let read = parse_verified(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        prop_assert_eq!(read.to_string(), text);
        let body = read.functions[id].body.as_ref().unwrap();
        prop_assert!(body.slots.values().all(|slot| slot.name == name));
        prop_assert_eq!(&read.functions[id].name, &name);
        let ops = body.insts().skip(types.len()).map(|inst| inst.op.clone());
        let expected = lists.map(|(_, items)| Op::High(HighOp::ConstantList(items), Values::new()));
        prop_assert!(ops.eq(expected));
        // Types are the same or distinct exactly as they were.
        let sameness = |types: &[Type]| -> Vec<_> {
            types.iter().map(|ty| types.iter().position(|other| other == ty)).collect()
        };
        let read_types: Vec<Type> = body.slots.values().map(|slot| slot.ty).collect();
        prop_assert_eq!(sameness(&read_types), sameness(&types));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn damaged_text_is_read_or_refused_within_its_bounds() {
    let words: Vec<&str> =
        STORED.iter().flat_map(|text| text.split_inclusive([' ', '\n', '('])).collect();
    let edits = vec((any::<Index>(), any::<Index>()), 1..3);
    let outcome = seeded().run(&(0..STORED.len(), edits), |(file, edits)| {
        let mut pieces: Vec<&str> = STORED[file].split_inclusive([' ', '\n', '(']).collect();
        edits
            .iter()
            .for_each(|(place, word)| *place.get_mut(&mut pieces) = words[word.index(words.len())]);
        let text = pieces.concat();
        match parse_verified(&text) {
            Ok(module) => prop_assert!(parse_verified(&module.to_string()).is_ok()),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
        Ok(())
    });
    outcome.unwrap();
}
