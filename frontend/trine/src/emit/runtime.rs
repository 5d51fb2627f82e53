//! The procedures of the runtime that programs call, as `docs/runtime.md` describes them.

use uncol_ir::{FuncId, Signature, Terminator, Trap, Type, TypeData, Types, Value};

use super::Emitter;

/// A type in a signature of the runtime. A Bool, a Char and a site pass as an Int does.
#[derive(Clone, Copy)]
enum Passed {
    Int,
    Real,
    Text,
    Lines,
    Task,
}

impl Passed {
    fn ty(self, types: &mut Types) -> Type {
        let element = match self {
            Self::Int => return Type::I32,
            Self::Real => return Type::F64,
            Self::Task => return Type::PTR,
            Self::Text => Type::I16,
            Self::Lines => Self::Text.ty(types),
        };
        types.intern(TypeData::List(element))
    }
}

/// Declares an enum of imports, from a table of their names and signatures.
macro_rules! imports {
    ($(#[$doc:meta])* $kind:ident {
        $($name:ident = $holder:ident.$procedure:ident($($param:ident),*) $(-> $result:ident)?;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub enum $kind {
            $($name,)*
        }

        impl $kind {
            fn declaration(self) -> (&'static str, &'static [Passed], Option<Passed>) {
                match self {
                    $(Self::$name => (
                        concat!("rt.", stringify!($holder), ".", stringify!($procedure)),
                        &[$(Passed::$param),*],
                        None$(.or(Some(Passed::$result)))?,
                    ),)*
                }
            }
        }
    };
}

imports! {
    /// A handler of a run-time error. Its first parameter is the site.
    Fault {
        StandardInt = Error.StandardInt(Int);
        StandardBool = Error.StandardBool(Int);
        StandardChar = Error.StandardChar(Int);
        StandardReal = Error.StandardReal(Int);
        StandardList = Error.StandardList(Int);
        StandardProd = Error.StandardProd(Int);
        StandardSum = Error.StandardSum(Int);
        AddOverflow = Error.AddOverflow(Int, Int, Int);
        SubtractOverflow = Error.SubtractOverflow(Int, Int, Int);
        MultiplyOverflow = Error.MultiplyOverflow(Int, Int, Int);
        DivisionByZero = Error.DivisionByZero(Int);
        RealResult = Error.RealResult(Int, Real);
        NegativeRoot = Error.NegativeRoot(Int, Real);
        Index = Error.Index(Int, Int, Int);
        Slice = Error.Slice(Int, Int, Int, Int);
        Count = Error.Count(Int, Int);
        CharCode = Error.CharCode(Int, Int);
        Variant = Error.Variant(Int, Text, Int, Int);
        NilPointer = Error.NilPointer(Int);
        Disposed = Error.Disposed(Int);
        NotDisposable = Error.NotDisposable(Int);
        NoResult = Error.NoResult(Int, Text);
        Aborted = Error.Aborted(Int);
        AbortedWith = Error.AbortedWith(Int, Text);
        Hole = Error.Hole(Int, Text);
    }
}

imports! {
    /// A procedure without a result.
    Action {
        Stop = Program.Finish();
        Put = Output.Put(Int);
        PutText = Output.PutText(Text);
        PrintInt = Print.Int(Int);
        PrintBool = Print.Bool(Int);
        PrintReal = Print.Real(Real);
        PrintBareChar = Print.BareChar(Int);
        PrintBareText = Print.BareText(Text);
        PrintQuotedChar = Print.QuotedChar(Int);
        PrintQuotedText = Print.QuotedText(Text);
        BeginTrace = Tracing.Begin(Int);
        FinishTrace = Tracing.Finish();
        BeginCommand = Command.Begin();
        ShowCommand = Command.Show();
        BeginDump = File.BeginDump(Text);
        FinishDump = File.FinishDump();
        BeginLoad = File.BeginLoad(Text);
        FinishLoad = File.FinishLoad();
        DumpLines = File.DumpLines(Lines, Text);
        AppendLine = File.AppendLine(Text, Text);
        BeginRequest = Drawing.Begin();
        SendInt = Drawing.PutInt(Int);
        SendText = Drawing.PutText(Text);
        WantInt = Drawing.WantInt();
        WantText = Drawing.WantText();
        Tell = Drawing.Tell();
        Ask = Drawing.Ask();
        BeginRead = Reading.Begin();
        FinishValue = Reading.FinishValue();
        SkipLine = Reading.SkipLine();
        ScanHash = Scan.Hash();
        ScanNil = Scan.NilPointer();
        ScanComma = Scan.Comma();
        ScanClose = Scan.Close();
        Start = Scheduler.Start(Task, Text);
        Run = Scheduler.Run(Int);
        Hold = Scheduler.Hold();
        Release = Scheduler.Release();
        OfferSend = Channel.OfferSend(Int);
        OfferReceive = Channel.OfferReceive(Int);
        Sent = Channel.Sent();
    }
}

imports! {
    /// A procedure with a result.
    Query {
        Clock = Sys.Clock() -> Int;
        CommandLines = Command.Lines() -> Lines;
        LoadText = File.LoadText(Text) -> Text;
        LoadLines = File.LoadLines(Text) -> Lines;
        ReplyInt = Drawing.TakeInt() -> Int;
        ReplyText = Drawing.TakeText() -> Text;
        ReadLine = Reading.Line() -> Text;
        ReadCharacter = Reading.Character() -> Int;
        BeginValue = Reading.BeginValue() -> Int;
        NextChar = Reading.NextChar() -> Int;
        ReadyChar = Reading.ReadyChar() -> Int;
        ScanInt = Scan.Int() -> Int;
        ScanBool = Scan.Bool() -> Int;
        ScanReal = Scan.Real() -> Real;
        ScanChar = Scan.QuotedChar() -> Int;
        ScanText = Scan.QuotedText() -> Text;
        OpenList = Scan.OpenList() -> Int;
        OpenProd = Scan.OpenProd() -> Int;
        OpenSum = Scan.OpenSum(Int) -> Int;
        HasFirst = Scan.HasFirst() -> Int;
        HasNext = Scan.HasNext() -> Int;
        IntToText = Convert.IntToText(Int) -> Text;
        BoolToText = Convert.BoolToText(Int) -> Text;
        RealToText = Convert.RealToText(Real, Int, Int) -> Text;
        TextToInt = Convert.TextToInt(Text) -> Int;
        TextToBool = Convert.TextToBool(Text) -> Int;
        TextToReal = Convert.TextToReal(Text) -> Real;
        Floor = Rounding.Floor(Real) -> Real;
        Ceil = Rounding.Ceil(Real) -> Real;
        Round = Rounding.Round(Real) -> Int;
        Exp = Exponential.Exp(Real) -> Real;
        Ln = Exponential.Ln(Real) -> Real;
        Sin = Trigonometry.Sin(Real) -> Real;
        Cos = Trigonometry.Cos(Real) -> Real;
        Arctan = Trigonometry.Arctan(Real) -> Real;
        Random = Chance.Between(Int, Int) -> Int;
        RealRandom = Chance.RealBetween(Real, Real) -> Real;
        Choose = Chance.Choose(Int) -> Int;
        LoopTick = Scheduler.LoopTick() -> Int;
        CallTick = Scheduler.CallTick() -> Int;
        LacksChar = Scheduler.LacksChar() -> Int;
        LacksLine = Scheduler.LacksLine() -> Int;
        LacksValue = Scheduler.LacksValue() -> Int;
        Post = Channel.Post(Int, Int) -> Int;
        Fetch = Channel.Fetch(Int, Int) -> Int;
        Select = Channel.Select(Int) -> Int;
        Chosen = Channel.Chosen() -> Int;
    }
}

impl Emitter<'_, '_> {
    fn import(&mut self, (name, params, result): (&str, &[Passed], Option<Passed>)) -> FuncId {
        let module = &mut *self.code.module;
        module.function_named(name).unwrap_or_else(|| {
            let params: Vec<Type> = params.iter().map(|it| it.ty(&mut module.types)).collect();
            let result = result.map(|it| it.ty(&mut module.types));
            module.import(name, Signature::new(params, result))
        })
    }

    pub(super) fn act(&mut self, action: Action, args: &[Value]) {
        let function = self.import(action.declaration());
        self.code.call(function, args);
    }

    pub(super) fn ask(&mut self, query: Query, args: &[Value]) -> Value {
        let function = self.import(query.declaration());
        self.call_for_value(function, args)
    }

    /// Calls `function`, which has a result.
    pub(super) fn call_for_value(&mut self, function: FuncId, args: &[Value]) -> Value {
        self.code.call(function, args).unwrap_or_else(|| self.code.i32(0))
    }

    pub(super) fn handler(&mut self, fault: Fault) -> FuncId {
        let function = self.import(fault.declaration());
        self.code.module.functions[function].attributes.no_return = true;
        function
    }

    pub(super) fn trap(&mut self, fault: Fault, args: &[Value]) -> Trap {
        Trap::new(self.handler(fault), args)
    }

    /// Ends the program here with `fault`.
    pub(super) fn fail(&mut self, fault: Fault, args: &[Value]) {
        let trap = self.trap(fault, args);
        self.code.terminate(Terminator::Trap(trap));
        self.leave_block();
    }

    /// The site of the current position, as a constant.
    pub(super) fn site(&mut self) -> Value {
        let site = self.code.module.positions.site(self.code.position);
        self.code.i32(site.0 as i32)
    }
}
