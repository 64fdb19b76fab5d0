//! A test's globals: their types, initial values and addresses.

use super::syntax::{Arch, Declaration, Location, Type, Value, Width};
use super::{Checked, mistake};

/// Addresses are numbers that fit a 32-bit register and that no test is likely to write.
const FIRST_ADDRESS: i64 = 0x5A00_0000;
const SPACING: i64 = 0x1_0000;
const MAX_GLOBALS: usize = 256;

pub(super) struct Global<'a> {
    pub(super) name: &'a str,
    pub(super) kind: Type,
    pub(super) is_array: bool,
    /// Each element is a variable of the IR, since each has an initial value of its own.
    pub(super) first_variable: u32,
    pub(super) length: u32,
    /// Whether a register or a location may hold its address.
    pub(super) is_pointed_at: bool,
    /// Of the stores that are lowered so far.
    pub(super) store_width: Option<Width>,
}

#[derive(Default)]
pub(super) struct Memory<'a> {
    pub(super) globals: Vec<Global<'a>>,
    /// For each variable.
    pub(super) initial: Vec<i64>,
}

impl<'a> Declaration<'a> {
    /// Without a stated type, what holds an address is a pointer.
    pub(super) fn kind_on(&self, arch: Arch) -> Option<Type> {
        self.kind.or(matches!(self.value, Some(Value::Address(..))).then(|| arch.pointer()))
    }
}

impl<'a> Memory<'a> {
    pub(super) fn new(declarations: &[Declaration<'a>], arch: Arch) -> Checked<Memory<'a>> {
        let mut memory = Memory::default();
        // Types come first: a value may be the address of something that is declared later.
        for it in declarations {
            match (it.location, it.kind_on(arch)) {
                (Location::Element(name, length), _)
                    if length == 0 || memory.find(name).is_some() =>
                {
                    return mistake(it.at, "an array is declared once, as in `int t[2] = {1, 2}`");
                }
                (Location::Element(name, length), kind) => {
                    memory.add(it.at, name, kind.unwrap_or(Type::INT), Some(length))?;
                }
                (Location::Global(name), Some(kind)) if memory.find(name).is_none() => {
                    memory.add(it.at, name, kind, None)?;
                }
                _ => {}
            }
        }
        for it in declarations {
            if let (Location::Global(name) | Location::Element(name, _), Some(value)) =
                (it.location, &it.value)
            {
                memory.initialize(it.at, name, value)?;
            }
        }
        Ok(memory)
    }

    fn initialize(&mut self, at: usize, name: &'a str, value: &Value<'a>) -> Checked<()> {
        let index = self.intern(at, name)?;
        let Global { first_variable, length, kind, .. } = self.globals[index];
        let elements = match value {
            Value::Array(elements) => &elements[..],
            scalar => std::slice::from_ref(scalar),
        };
        if elements.len() != length as usize {
            return mistake(at, format!("`{name}` has a length of {length}, unlike its value"));
        }
        for (variable, element) in (first_variable as usize..).zip(elements) {
            self.initial[variable] = self.bits(at, element)? & kind.width.mask();
        }
        Ok(())
    }

    /// A scalar as the machine holds it.
    pub(super) fn bits(&mut self, at: usize, value: &Value<'a>) -> Checked<i64> {
        match *value {
            Value::Number(number) => Ok(number as i64),
            Value::Array(_) => mistake(at, "only an array can hold a list of values"),
            Value::Address(name, element) => {
                let index = self.intern(at, name)?;
                self.globals[index].is_pointed_at = true;
                Ok(self.address(index, element))
            }
        }
    }

    /// What `bits` stand for in a location of type `kind`.
    pub(super) fn value(&self, bits: i64, kind: Type) -> Value<'a> {
        match self.element_at(bits) {
            Some((index, element)) if self.globals[index].is_pointed_at => {
                Value::Address(self.globals[index].name, element)
            }
            _ => Value::Number(kind.cast(bits)),
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.globals.iter().position(|global| global.name == name)
    }

    /// The index of a global. One that is not declared is an `int`.
    pub(super) fn intern(&mut self, at: usize, name: &'a str) -> Checked<usize> {
        self.find(name).map_or_else(|| self.add(at, name, Type::INT, None), Ok)
    }

    pub(super) fn address(&self, global: usize, element: u32) -> i64 {
        let size = i64::from(self.globals[global].kind.width.0);
        FIRST_ADDRESS + global as i64 * SPACING + i64::from(element) * size
    }

    /// The global and the element that start at `address`.
    pub(super) fn element_at(&self, address: i64) -> Option<(usize, u32)> {
        let distance = address.checked_sub(FIRST_ADDRESS).filter(|&distance| distance >= 0)?;
        let (index, offset) = ((distance / SPACING) as usize, (distance % SPACING) as u32);
        let global = self.globals.get(index)?;
        let size = u32::from(global.kind.width.0);
        (offset % size == 0 && offset / size < global.length).then_some((index, offset / size))
    }

    fn add(&mut self, at: usize, name: &'a str, kind: Type, length: Option<u32>) -> Checked<usize> {
        if self.globals.len() == MAX_GLOBALS {
            return mistake(at, format!("more locations than the limit of {MAX_GLOBALS}"));
        }
        let (is_array, length) = (length.is_some(), length.unwrap_or(1));
        let first_variable = self.initial.len() as u32;
        self.initial.resize((first_variable + length) as usize, 0);
        self.globals.push(Global {
            name,
            kind,
            is_array,
            first_variable,
            length,
            is_pointed_at: false,
            store_width: None,
        });
        Ok(self.globals.len() - 1)
    }
}
