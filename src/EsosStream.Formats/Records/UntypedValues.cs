using System.Buffers.Text;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Records;

/// <summary>
/// Knows Debezium's dates, times, lengths and decimals by their looks, where no schema names them. It never reads
/// them: it says how to declare them.
/// </summary>
/// <param name="isUtc">Whether a local time and an instant are the same in the fleet's zone.</param>
internal sealed class UntypedValues(FieldMap fields, TimeFormat format, bool isUtc)
{
    /// <summary>When a value would be read as something else, with no fault.</summary>
    public enum Misreading
    {
        Never,
        OutsideUtc,
        Always,
    }

    private static readonly Field[] OfTimes =
    [
        Field.Date,
        Field.Time,
        Field.UntilDate,
        Field.Until,
        Field.DueBack,
        Field.Duration,
    ];

    /// <summary>Adds the likely cause to a fault, and finds one where a value from Debezium would be misread.</summary>
    public FieldFault? Check(Record record, FieldFault? fault)
    {
        bool lacksTypes = record.Change is { LacksTypes: true };
        return (fault is null && !lacksTypes) || record.Standard || format.Text == TimeFormat.Elapsed
            ? fault
            : Blame(record, fault, lacksTypes);
    }

    private FieldFault? Blame(Record record, FieldFault? fault, bool lacksTypes)
    {
        (Field Field, Guess Guess)[] guesses =
        [
            .. from field in OfTimes let guess = GuessOf(record, field) where guess is not null select (field, guess),
        ];
        (Field blamed, Guess? first) = Array.Find(guesses, one =>
            one.Field == fault?.Field || (lacksTypes && Misleads(one.Guess))
        );
        if (first is null)
        {
            return fault;
        }

        string types = string.Join(
            ", ",
            guesses.Select(one => $"{fields.NameOf(record, one.Field)}: {one.Guess.Type}")
        );
        string remedy = $"say so with the fleet's input.schema: {{{Names.Printable(types, 200)}}}";
        return new(
            blamed,
            lacksTypes
                ? $"{Names.Quote(fields.Get(record, blamed).Text)} looks like {first.Meaning}, but no schema says "
                    + $"what it is; set value.converter.schemas.enable=true on the connector, or {remedy}"
                : $"{fault!.Value.Reason}; if it is {first.Meaning}, as Debezium writes it, {remedy}"
        );
    }

    /// <summary>Whether it is Debezium's name for the time of a change.</summary>
    public static bool NamesInstant(string column) => column is [.., 't', 's', '_', 'm' or 'u' or 'n', 's'];

    public static Guess? OfLength(Cell cell, bool isChange) =>
        NumberIn(cell) switch
        {
            >= 1e6 and var number => new(
                "MicroDuration",
                "an interval in microseconds",
                number % 1e6 == 0 ? Misreading.Always : Misreading.Never
            ),
            null when Lengths.OfInterval(cell.Text) is not null => new("Interval", "an interval with months"),
            null
                when Base64.IsValid(cell.Text)
                    && Lengths.InAnyForm(cell.Text) is null
                    && (isChange || cell.Text is [.., '=']) => new(
                "Decimal(2)",
                "a decimal in base64, whose scale may be 2"
            ),
            _ => null,
        };

    /// <param name="isClock">Whether it stands beside a date.</param>
    public static Guess? OfTime(Cell cell, bool isClock, bool hasIsoDate) =>
        NumberIn(cell) switch
        {
            >= 1e6 and <= 8.64e7 when isClock => new("Time", "milliseconds since midnight"),
            >= 1e6 and <= 8.64e10 when isClock => new("MicroTime", "microseconds since midnight"),
            >= 1e6 and <= 8.64e13 when isClock => new("NanoTime", "nanoseconds since midnight"),
            >= 3650 and < 30_000 when !isClock => new("Date", "days since 1970", Misreading.Always),
            >= 1e11 and < 4e12 => Local("Timestamp", "millis"),
            >= 1e14 and < 4e15 => Local("MicroTimestamp", "micros"),
            >= 1e17 and < 4e18 => Local("NanoTimestamp", "nanos"),
            _ when cell.Text is [_, _, _, _, '-', _, _, '-', _, _, 'Z'] => new(
                "IsoDate",
                "a date without a zone",
                Misreading.Always
            ),
            _ when cell.Text is [_, _, ':', .., 'Z'] && hasIsoDate => new(
                "IsoTime",
                "a time of day without a zone",
                Misreading.OutsideUtc
            ),
            _ => null,
        };

    private static Guess Local(string type, string unit) =>
        new(type, $"a time without a zone (or else Unix time, which is timestamp-{unit})", Misreading.OutsideUtc);

    private static double? NumberIn(Cell cell) =>
        cell.Kind == CellKind.Number && Numbers.TryPlain(cell.Text, out double number) ? number : null;

    private bool Misleads(Guess guess) =>
        guess.Misreading == Misreading.Always || (guess.Misreading == Misreading.OutsideUtc && !isUtc);

    private Guess? GuessOf(Record record, Field field)
    {
        Cell cell = fields.Get(record, field);
        if (cell.IsBlank || fields.Declares(field) || NamesInstant(fields.NameOf(record, field)))
        {
            return null;
        }

        if (field == Field.Duration)
        {
            return OfLength(cell, record.Change is not null);
        }

        // The fleet's timeFormat has said what such a number is.
        if (format.TryParse(cell.Text, out _) || (format.DayNumberOf1970 is not null && NumberIn(cell) < 1e6))
        {
            return null;
        }

        Cell date = fields.Get(record, field == Field.Until ? Field.UntilDate : Field.Date);
        bool hasIsoDate = date.Text is [.., 'Z'] || fields.Mapping.Schema.Values.Contains("IsoDate");
        return OfTime(cell, isClock: field is Field.Time or Field.Until && !date.IsBlank, hasIsoDate);
    }

    /// <param name="Type">As <c>input.schema</c> names it.</param>
    public sealed record Guess(string Type, string Meaning, Misreading Misreading = Misreading.Never);
}
