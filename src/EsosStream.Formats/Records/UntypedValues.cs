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
        if ((fault is null && !lacksTypes) || record.Standard || format.Text == TimeFormat.Elapsed)
        {
            return fault;
        }

        Guess[] guesses = [.. OfTimes.Select(field => GuessOf(record, field)).OfType<Guess>()];
        if (Array.Find(guesses, one => one.Field == fault?.Field || (lacksTypes && one.Misleads)) is not { } first)
        {
            return fault;
        }

        string types = string.Join(", ", guesses.Select(one => $"{fields.NameOf(record, one.Field)}: {one.Type}"));
        string remedy = $"say so with the fleet's input.schema: {{{Names.Printable(types, 200)}}}";
        return new(
            first.Field,
            lacksTypes
                ? $"{Names.Quote(fields.Get(record, first.Field).Text)} looks like {first.Meaning}, but no schema says "
                    + $"what it is; set value.converter.schemas.enable=true on the connector, or {remedy}"
                : $"{fault!.Value.Reason}; if it is {first.Meaning}, as Debezium writes it, {remedy}"
        );
    }

    private static Guess? OfLength(Cell cell, double number, bool isChange) =>
        number switch
        {
            >= 1e6 => new(Field.Duration, "MicroDuration", "an interval in microseconds", number % 1e6 == 0),
            double.NaN when Base64.IsValid(cell.Text) && (isChange || cell.Text is [.., '=']) => new(
                Field.Duration,
                "Decimal(2)",
                "a decimal in base64, whose scale may be 2"
            ),
            _ => null,
        };

    private Guess? GuessOf(Record record, Field field)
    {
        Cell cell = fields.Get(record, field);

        // The times of the change itself are instants.
        bool isOfChange = fields.NameOf(record, field) is [.., 't', 's', '_', 'm' or 'u' or 'n', 's'];
        if (cell.IsBlank || fields.Declares(field) || isOfChange)
        {
            return null;
        }

        double number =
            cell.Kind == CellKind.Number && Numbers.TryPlain(cell.Text, out double read) ? read : double.NaN;
        if (field == Field.Duration)
        {
            return OfLength(cell, number, record.Change is not null);
        }

        bool isClock =
            (field == Field.Time && !fields.Get(record, Field.Date).IsBlank)
            || (field == Field.Until && !fields.Get(record, Field.UntilDate).IsBlank);
        Guess Local(string type, string unit) =>
            new(field, type, $"a time without a zone (or else Unix time, which is timestamp-{unit})", !isUtc);
        return number switch
        {
            >= 1e6 and <= 8.64e7 when isClock => new(field, "Time", "milliseconds since midnight"),
            >= 1e6 and <= 8.64e10 when isClock => new(field, "MicroTime", "microseconds since midnight"),
            >= 1e6 and <= 8.64e13 when isClock => new(field, "NanoTime", "nanoseconds since midnight"),
            >= 3650 and < 30_000 when !isClock && format.DayNumberOf1970 is null => new(
                field,
                "Date",
                "days since 1970",
                Misleads: true
            ),
            >= 1e11 and < 4e12 when !format.HasPattern => Local("Timestamp", "millis"),
            >= 1e14 and < 4e15 => Local("MicroTimestamp", "micros"),
            >= 1e17 and < 4e18 => Local("NanoTimestamp", "nanos"),
            _ when cell.Text is [_, _, _, _, '-', _, _, '-', _, _, 'Z'] => new(
                field,
                "IsoDate",
                "a date without a zone",
                Misleads: true
            ),
            _ when cell.Text is [_, _, ':', .., 'Z'] && HasIsoDate(record) => new(
                field,
                "IsoTime",
                "a time of day without a zone",
                !isUtc
            ),
            _ => null,
        };
    }

    private bool HasIsoDate(Record record) =>
        fields.Get(record, Field.Date).Text is [.., 'Z'] || fields.Mapping.Schema.Values.Contains("IsoDate");

    /// <param name="Misleads">Whether it could be read as something else, with no fault.</param>
    private sealed record Guess(Field Field, string Type, string Meaning, bool Misleads = false);
}
