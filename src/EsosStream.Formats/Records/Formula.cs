using System.Globalization;
using System.Text.RegularExpressions;
using NCalc;
using NCalc.Exceptions;
using NCalc.Handlers;

namespace EsosStream.Formats.Records;

/// <summary>A value that goes into a formula, or comes out of one.</summary>
/// <param name="Fault">Why it could not be worked out.</param>
internal sealed record Operand(CellKind Kind, string Text, string? Fault = null)
{
    public Cell Cell => new(Kind, Text);

    public static Operand Of(Cell cell) => new(cell.Kind, cell.Text.ToString());
}

/// <summary>
/// An expression under <c>compute</c>, in NCalc's language. It takes only the parts whose cost is fixed, so its length
/// bounds the work for each record.
/// </summary>
internal sealed partial class Formula
{
    private static readonly string[] Functions = Vocabulary.Set(
        "if abs round floor ceiling truncate min max bit date concat number"
    );

    private static readonly ExpressionConfiguration Language = ExpressionConfiguration.FromOptions(
        ExpressionOptions.NoCache
            | ExpressionOptions.OverflowProtection
            | ExpressionOptions.LongAsDefault
            | ExpressionOptions.AllowNullParameter
            | ExpressionOptions.IgnoreCaseAtBuiltInFunctions
            | ExpressionOptions.CaseInsensitiveStringComparer
            | ExpressionOptions.RoundAwayFromZero
    );

    private readonly LogicalExpression tree;
    private readonly bool fillsBlanks;

    /// <param name="text">It must have no <see cref="Fault"/>.</param>
    public Formula(string text)
    {
        tree = Parse(text).GetLogicalExpression()!;
        Inputs =
        [
            .. PartsOf(tree).OfType<Identifier>().Select(input => input.Name).Where(name => name != "null").Distinct(),
        ];
        fillsBlanks = PartsOf(tree).Any(part => part is BinaryExpression { Type: BinaryExpressionType.Coalesce });
    }

    /// <summary>The columns or paths that it reads.</summary>
    public string[] Inputs { get; }

    /// <summary>How a formula refers to a column.</summary>
    public static string Naming(string column) =>
        column.Contains(']', StringComparison.Ordinal) ? $"{{{column}}}" : $"[{column}]";

    /// <summary>The formula that multiplies a column by this.</summary>
    public static string Scaled(string column, double factor) =>
        factor < 1 ? $"{Naming(column)} / {Math.Round(1 / factor, 6)}" : $"{Naming(column)} * {factor}";

    /// <summary>Why this is no formula, or null.</summary>
    public static string? Fault(string text)
    {
        if (text.Length > Limits.FormulaLength)
        {
            return $"a formula may have {Limits.FormulaLength} characters";
        }

        Expression parsed = Parse(text);
        if (text.Length == 0 || parsed.HasErrors())
        {
            return $"{Names.Quote(text)} is not a formula such as \"[Down minutes] / 60\" or \"bit(Status, 3)\"; "
                + "a name with spaces or dots goes in square brackets";
        }

        return PartsOf(parsed.GetLogicalExpression()!).Select(Forbidden).FirstOrDefault(fault => fault is not null);
    }

    /// <summary>Empty if an input is, unless the formula says with <c>??</c> what to take in its place.</summary>
    /// <param name="inputs">In the order of <see cref="Inputs"/>.</param>
    public Operand Evaluate(Operand[] inputs, Conventions conventions)
    {
        if (!fillsBlanks && Array.Exists(inputs, input => input.Cell.IsBlank))
        {
            return new(
                Array.TrueForAll(inputs, input => input.Kind == CellKind.Absent) ? CellKind.Absent : CellKind.Empty,
                ""
            );
        }

        var context = new ExpressionContext
        {
            EvaluateFunctionHandler = (name, call) =>
            {
                if (OwnFunction(name.ToLowerInvariant(), call.Parameters, inputs, conventions) is { } result)
                {
                    call.Result = result;
                }
            },
        };
        try
        {
            foreach ((string name, Operand input) in Inputs.Zip(inputs))
            {
                context.Parameters[name] = ValueOf(input.Cell, conventions);
            }

            return new Expression(tree, Language, context, CultureInfo.InvariantCulture).Evaluate() switch
            {
                null or "" => new(CellKind.Empty, ""),
                double number when !double.IsFinite(number) => throw new OverflowException(),
                var result => new(result is string or bool or char ? CellKind.Text : CellKind.Number, TextOf(result)),
            };
        }
        catch (Exception wrong)
            when (wrong
                    is NCalcException
                        or FormatException
                        or ArithmeticException
                        or ArgumentException
                        or InvalidCastException
                        or InvalidOperationException
            )
        {
            string given = Names.List(Inputs.Zip(inputs, (name, input) => $"{name} = '{input.Text}'"));
            return new(
                CellKind.Conflicting,
                "",
                $"its formula has no result for {given}: {Names.Printable(wrong.Message.TrimEnd('.'), 160)}"
            );
        }
    }

    private static Expression Parse(string text) => new(text, Language, null, CultureInfo.InvariantCulture);

    private static IEnumerable<LogicalExpression> PartsOf(LogicalExpression whole)
    {
        IEnumerable<LogicalExpression> inner = whole switch
        {
            UnaryExpression one => [one.Expression],
            BinaryExpression two => [two.LeftExpression, two.RightExpression],
            TernaryExpression three => [three.LeftExpression, three.MiddleExpression, three.RightExpression],
            Function call => call.Parameters,
            LogicalExpressionList list => list,
            _ => [],
        };
        return inner.SelectMany(PartsOf).Prepend(whole);
    }

    private static string? Forbidden(LogicalExpression part) =>
        part switch
        {
            UnaryExpression { Type: UnaryExpressionType.Factorial }
            or BinaryExpression
            {
                Type: BinaryExpressionType.Like or BinaryExpressionType.NotLike or BinaryExpressionType.Exponentiation
            } => "a formula cannot have factorials, powers or 'like', whose cost has no bound",
            Function call => (call.Identifier.Name.ToLowerInvariant(), call.Parameters.Count) switch
            {
                var (name, _) when !Functions.Contains(name) =>
                    $"there is no function {Names.Quote(name)}; the functions are {string.Join(", ", Functions)}",
                ("bit", not 2) => "write bit(WORD, N), where the lowest bit is 0",
                ("date", < 3 or > 6) => "write date(YEAR, MONTH, DAY), and after those any hour, minute and second",
                ("number", not 1) => "write number(TEXT)",
                _ => null,
            },
            _ => null,
        };

    private static object? ValueOf(Cell cell, Conventions conventions)
    {
        if (
            cell.Kind is CellKind.Nested or CellKind.Conflicting or CellKind.Formula
            || cell.Text.Length > Limits.NameLength
        )
        {
            throw new FormatException($"each input must be one value, of at most {Limits.NameLength} characters");
        }

        if (long.TryParse(cell.Text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long whole))
        {
            return whole;
        }

        if (Numbers.TryRead(cell, conventions, out double number, out string? ambiguity))
        {
            return number;
        }

        if (ambiguity is not null)
        {
            throw new FormatException(ambiguity);
        }

        return cell.IsBlank ? null
            : bool.TryParse(cell.Text, out bool flag) ? flag
            : cell.Text.ToString();
    }

    private static string TextOf(object? value) =>
        value is bool flag ? (flag ? "true" : "false") : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    private static long WholeOf(object? value) =>
        value is not null
        && Convert.ToDecimal(value, CultureInfo.InvariantCulture) is var number
        && decimal.IsInteger(number)
            ? (long)number
            : throw new FormatException($"{Names.Quote(TextOf(value))} is not a whole number");

    private static object NumberIn(string text, Conventions conventions)
    {
        if (text is ['0', 'x' or 'X', _, ..])
        {
            return Convert.ToInt64(text, 16);
        }

        return LeadingNumber().Match(text) is { Success: true } found
            ? ValueOf(new(CellKind.Text, found.ValueSpan), conventions)!
            : throw new FormatException($"{Names.Quote(text)} is not a number with a unit");
    }

    /// <summary>Null for a function of the library.</summary>
    private object? OwnFunction(string name, FunctionData arguments, Operand[] inputs, Conventions conventions)
    {
        int Whole(int index) => index < arguments.Count ? checked((int)WholeOf(arguments.Evaluate(index))) : 0;

        // A name such as 007 keeps its zeros.
        string Written(int index) =>
            arguments[index] is Identifier input && Array.IndexOf(Inputs, input.Name) is >= 0 and int at
                ? inputs[at].Text
                : TextOf(arguments.Evaluate(index));

        return name switch
        {
            "bit" => Whole(1) is >= 0 and < 64 and int place
                ? (WholeOf(arguments.Evaluate(0)) >> place) & 1
                : throw new FormatException("a bit's number runs from 0 to 63"),
            "date" => $"{new DateTime(Whole(0), Whole(1), Whole(2), Whole(3), Whole(4), Whole(5)):s}",
            "concat" => string.Concat(Enumerable.Range(0, arguments.Count).Select(Written)),
            "number" => NumberIn(Written(0), conventions),
            _ => null,
        };
    }

    // A unit may follow. Any other digit, as in 1:30 or #DIV/0!, would make it another number than it seems.
    [GeneratedRegex(@"^[+-]?[.,]?[0-9]+(?:[.,'’\s][0-9]+)*(?:[eE][+-]?[0-9]+)?(?=(?:[^0-9]|m[23])*\z)")]
    private static partial Regex LeadingNumber();
}
