using EsosStream.Formats.Records;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Drafting;

/// <summary>Guesses the types of a table that Debezium sent without its schema.</summary>
internal static class TypeGuess
{
    private const string TimeWords = "date day time start started began begin from end ended until";

    /// <summary>Each column that seems to have a type, as it reads with that.</summary>
    public static RawColumn[] Apply(RawColumn[] columns)
    {
        string? dateType = columns
            .Select(column => TypeOf(column, dateType: null))
            .FirstOrDefault(type => type is "Date" or "IsoDate");
        return Array.ConvertAll(columns, column =>
            TypeOf(column, dateType) is { } name && LogicalType.Declared(name) is { } type
                ? new RawColumn(
                    column.Name,
                    Array.ConvertAll(column.Values, value => type.Read(new Cell(CellKind.Text, value)).Text.ToString())
                )
                {
                    Type = name,
                }
                : column
        );
    }

    public static void Write(DraftText text, IEnumerable<RawColumn> mapped)
    {
        RawColumn[] typed = [.. mapped.Where(column => column.Type is not null)];
        if (typed.Length > 0)
        {
            text.Line("schema:", "the messages carry none; schemas.enable=true on the connector would spare this");
        }

        foreach (RawColumn column in typed)
        {
            string key = $"  {DraftText.Scalar(column.Name)}";
            if (LogicalType.Declared(column.Type!) is { Kind: LogicalKind.Decimal })
            {
                string question = $"How many decimals has {Names.Quote(column.Name)}? (such as Decimal(2) for two)";
                text.Ask(key, new(question, answer => LogicalType.Declared(answer) is not null), column.Type!);
            }
            else
            {
                text.Guess($"{key}: {column.Type}", $"it then reads {Names.Quote(column.Distinct[0])}");
            }
        }
    }

    private static string? TypeOf(RawColumn column, string? dateType)
    {
        // The largest number tells the unit best.
        if (column.Distinct.MaxBy(value => value.Length) is not { } value || UntypedValues.NamesInstant(column.Name))
        {
            return null;
        }

        var cell = new Cell(Numbers.TryPlain(value, out _) ? CellKind.Number : CellKind.Text, value);
        if (Vocabulary.NamesLength(column.Name))
        {
            return UntypedValues.OfLength(cell, isChange: true)?.Type;
        }

        string? alone = UntypedValues.OfTime(cell, isClock: false, hasIsoDate: false)?.Type;
        return !column.IsNamed(TimeWords)
            ? alone is "Date"
                ? null
                : alone
            : alone
                ?? (dateType is null ? null : UntypedValues.OfTime(cell, isClock: true, dateType == "IsoDate")?.Type);
    }
}
