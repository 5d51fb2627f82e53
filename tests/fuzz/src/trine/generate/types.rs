//! Defines a program's types: nested, recursive, and hidden in boxes.

use super::Generator;
use crate::trine::tree::*;

impl Generator<'_> {
    pub(super) fn define_types(&mut self) {
        let predefined = PREDEFINED.map(|(_, shape)| TypeDefinition { shape, home: None });
        self.program.types.extend(predefined);
        self.program.types.push(TypeDefinition { shape: Shape::List(VECTOR), home: None });
        self.favourites = vec![INT, INT, VECTOR];
        if self.style.type_groups == 0 {
            self.favourites.extend([INT, INT, INT, BOOL, VECTOR]);
        }
        if self.style.has_reals {
            self.favourites.extend([REAL, REAL, REAL]);
        }
        if self.style.has_texts {
            self.favourites.extend([TEXT, TEXT, CHAR]);
        }
        for _ in 0..self.style.type_groups {
            self.define_group();
        }
        if self.style.has_pointers {
            for _ in 0..self.dice.between(1, 2) {
                let target = self.favourite();
                self.define(Shape::Pointer(target));
            }
        }
        let types = (0..self.program.types.len()).map(Type);
        self.frozen = types.filter(|_| self.dice.percent(self.style.frozen_share)).collect();
    }

    /// Defines one type, or a few that refer to one another.
    fn define_group(&mut self) {
        let first = Type(self.program.types.len());
        let second = Type(first.0 + 1);
        let (item, other) = (self.favourite(), self.favourite());
        let linked = if self.style.has_pointers { 4 } else { 0 };
        let groups = [
            (5, &[Shape::List(item)][..]),
            (4, &[Shape::Prod(self.parts())]),
            (3, &[Shape::Sum(self.parts())]),
            (2, &[Shape::Prod(vec![item, item]), Shape::List(first)]),
            (2, &[Shape::Prod(vec![item, first, first])]),
            (2, &[Shape::Prod(vec![item, second]), Shape::List(first)]),
            (2, &[Shape::Sum(vec![other, second]), Shape::Prod(vec![first, item, first])]),
            (1, &[Shape::Sum(vec![UNIT, item, second]), Shape::List(first)]),
            (1, &[Shape::Sum(vec![item, first])]),
            (1, &[Shape::List(first)]),
            (linked, &[Shape::Prod(vec![item, second]), Shape::Pointer(first)]),
        ];
        for shape in self.dice.weighted(&groups) {
            self.define(shape.clone());
        }
    }

    fn parts(&mut self) -> Vec<Type> {
        let count = self.dice.between(1, if self.style.is_wide { 8 } else { 4 });
        let part = |_| self.dice.pick([None, None, None, None, None, Some(BOOL), Some(CHAR)]);
        let parts: Vec<Option<Type>> = (0..count).map(part).collect();
        parts.into_iter().map(|part| part.unwrap_or_else(|| self.favourite())).collect()
    }

    fn define(&mut self, shape: Shape) {
        let ty = Type(self.program.types.len());
        let home = if self.dice.percent(40) { self.some_box() } else { None };
        self.program.types.push(TypeDefinition { shape, home });
        self.favourites.extend([ty, ty]);
    }

    pub(super) fn some_box(&mut self) -> Option<usize> {
        self.style.boxes.checked_sub(1).map(|last| self.dice.between(0, last))
    }
}
