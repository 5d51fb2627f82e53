//! Frames, loads and stores, with what LLVM may assume of them.

use cranelift_entity::PrimaryMap;
use inkwell::types::BasicType;
use inkwell::values::{
    BasicValue, BasicValueEnum, InstructionValue, IntValue, MetadataValue, PointerValue,
};
use uncol_ir::{Access, FrameLayout, Region, Slot, SlotData, SlotKind, Type, Value};

use super::Unit;
use super::function::Translator;
use crate::Result;

impl<'c> Unit<'_, 'c> {
    /// Makes a frame. Plain slots lie apart, so that LLVM can keep them in registers even when
    /// the collector knows the address of the roots.
    pub(super) fn allocate(
        &self,
        slots: &PrimaryMap<Slot, SlotData>,
    ) -> Result<PrimaryMap<Slot, PointerValue<'c>>> {
        let offsets = FrameLayout::new(slots, self.triple.word).offsets;
        let shared = slots.iter().filter(|(_, data)| data.kind != SlotKind::Plain);
        let ends = shared.map(|(slot, it)| offsets[slot] + it.ty.size(self.triple.word) * it.count);
        let roots = ends.max().map(|size| self.area(Type::I8, size, "roots")).transpose()?;
        let addresses = slots.iter().map(|(slot, data)| match roots {
            Some(roots) if data.kind != SlotKind::Plain => {
                self.offset(roots, self.word().const_int(offsets[slot].into(), false))
            }
            _ => self.area(data.ty, data.count, &data.name.replace('\0', "")),
        });
        addresses.collect()
    }

    #[allow(unsafe_code)]
    pub(super) fn offset(
        &self,
        base: PointerValue<'c>,
        bytes: IntValue<'c>,
    ) -> Result<PointerValue<'c>> {
        // SAFETY: LLVM needs the indices to fit the type, and any one index fits a byte.
        Ok(unsafe { self.builder.build_gep(self.context.i8_type(), base, &[bytes], "") }?)
    }

    pub(super) fn stack_pointer(&self) -> Result<IntValue<'c>> {
        let name = self.context.metadata_string(self.triple.stack_pointer);
        let name = self.context.metadata_node(&[name.into()]);
        let value = self.intrinsic("llvm.read_register", &[self.word().into()], &[name.into()])?;
        Ok(value.into_int_value())
    }

    fn area(&self, ty: Type, count: u32, name: &str) -> Result<PointerValue<'c>> {
        let area = self.builder.build_alloca(self.type_of(ty).array_type(count), name)?;
        if let Some(alloca) = area.as_instruction() {
            alloca.set_alignment(if count == 1 { ty.size(self.triple.word) } else { 8 })?;
        }
        Ok(area)
    }

    fn annotate(&self, inst: InstructionValue<'c>, access: &Access) -> Result<()> {
        inst.set_alignment(access.ty.size(self.triple.word))?;
        inst.set_volatile(access.volatile)?;
        if access.region != Region::ANY {
            inst.set_metadata(self.alias_tag(access.region), self.context.get_kind_id("tbaa"))?;
        }
        Ok(())
    }

    /// To LLVM's type-based alias analysis, each region is a scalar type of its own.
    fn alias_tag(&self, region: Region) -> MetadataValue<'c> {
        let context = self.context;
        let zero = context.i64_type().const_zero().into();
        let root = context.metadata_node(&[context.metadata_string("memory").into()]);
        let name = context.metadata_string(&format!("region {}", region.0));
        let ty = context.metadata_node(&[name.into(), root.into(), zero]);
        context.metadata_node(&[ty.into(), ty.into(), zero])
    }
}

impl<'c> Translator<'_, 'c> {
    pub(super) fn load(&self, access: &Access, address: Value) -> Result<BasicValueEnum<'c>> {
        let unit = self.unit;
        let value =
            unit.builder.build_load(unit.type_of(access.ty), self.at(access, address)?, "")?;
        if let Some(load) = value.as_instruction_value() {
            unit.annotate(load, access)?;
            if access.region.holds_lengths() && access.ty == Type::I32 {
                let bounds = [unit.i32(0).into(), unit.i32(i32::MIN.into()).into()];
                let range = unit.context.metadata_node(&bounds);
                load.set_metadata(range, unit.context.get_kind_id("range"))?;
            }
        }
        unit.coerce(value, unit.type_of(access.ty.widened()))
    }

    pub(super) fn store(&self, access: &Access, address: Value, value: Value) -> Result<()> {
        let unit = self.unit;
        let value = unit.coerce(self.operand(value)?, unit.type_of(access.ty))?;
        unit.annotate(unit.builder.build_store(self.at(access, address)?, value)?, access)
    }

    fn at(&self, access: &Access, address: Value) -> Result<PointerValue<'c>> {
        let base = self.address(address)?;
        if access.offset == 0 {
            return Ok(base);
        }
        self.unit.offset(base, self.unit.word().const_int(i64::from(access.offset) as u64, true))
    }
}
