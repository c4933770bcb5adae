using System.Globalization;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Schemas;

internal enum LogicalKind
{
    Instant,
    LocalTime,
    Date,
    TimeOfDay,
    Length,
    Decimal,
}

/// <summary>
/// What a schema says that a bare value stands for. It gives the value the one spelling that mappings read, whatever
/// the encoding: ISO 8601 for a time, <c>9000s</c> for a length, and digits for a decimal.
/// </summary>
/// <param name="Unit">What a time's or a length's number counts, in nanoseconds.</param>
/// <param name="Scale">How many of a decimal's digits follow its point.</param>
internal sealed partial record LogicalType(LogicalKind Kind, long Unit = 1, int Scale = 0)
{
    private const long Microsecond = 1000;
    private const long Millisecond = 1000 * Microsecond;
    private const long Second = 1000 * Millisecond;
    private const long Day = TimeSpan.SecondsPerDay * Second;
    private const string Debezium = "io.debezium.time.";
    private const string Connect = "org.apache.kafka.connect.data.";

    /// <summary>Avro's names, and Debezium's without their prefix.</summary>
    private static readonly Dictionary<string, LogicalType> ByName = new()
    {
        ["Date"] = new(LogicalKind.Date, Day),
        ["IsoDate"] = new(LogicalKind.Date, Day),
        ["date"] = new(LogicalKind.Date, Day),
        ["Time"] = new(LogicalKind.TimeOfDay, Millisecond),
        ["MicroTime"] = new(LogicalKind.TimeOfDay, Microsecond),
        ["NanoTime"] = new(LogicalKind.TimeOfDay),
        ["IsoTime"] = new(LogicalKind.TimeOfDay, Microsecond),
        ["time-millis"] = new(LogicalKind.TimeOfDay, Millisecond),
        ["time-micros"] = new(LogicalKind.TimeOfDay, Microsecond),
        ["Timestamp"] = new(LogicalKind.LocalTime, Millisecond),
        ["MicroTimestamp"] = new(LogicalKind.LocalTime, Microsecond),
        ["NanoTimestamp"] = new(LogicalKind.LocalTime),
        ["IsoTimestamp"] = new(LogicalKind.LocalTime, Microsecond),
        ["local-timestamp-millis"] = new(LogicalKind.LocalTime, Millisecond),
        ["local-timestamp-micros"] = new(LogicalKind.LocalTime, Microsecond),
        ["local-timestamp-nanos"] = new(LogicalKind.LocalTime),
        ["timestamp-millis"] = new(LogicalKind.Instant, Millisecond),
        ["timestamp-micros"] = new(LogicalKind.Instant, Microsecond),
        ["timestamp-nanos"] = new(LogicalKind.Instant),
        ["MicroDuration"] = new(LogicalKind.Length, Microsecond),
        ["NanoDuration"] = new(LogicalKind.Length),
        ["Interval"] = new(LogicalKind.Length, Microsecond),
    };

    /// <summary>What a fleet file may say of a column.</summary>
    public static IEnumerable<string> Declarable => ByName.Keys.Append("Decimal(2)");

    /// <summary>Null for a name that changes nothing.</summary>
    /// <param name="scale">A decimal's, as the schema writes it.</param>
    /// <param name="inTableRow">
    /// Kafka Connect's <c>Timestamp</c> is an instant, but Debezium uses it for columns that have no zone.
    /// </param>
    public static LogicalType? Named(string? name, string? scale = null, bool inTableRow = false) =>
        name switch
        {
            null => null,
            "decimal" or $"{Connect}Decimal" => int.TryParse(scale ?? "0", out int digits)
                ? new(LogicalKind.Decimal, Scale: digits)
                : null,
            $"{Connect}Timestamp" => ByName[inTableRow ? "Timestamp" : "timestamp-millis"],
            _ => ByName.GetValueOrDefault(Prefix().Replace(name, "")),
        };

    /// <summary>As a fleet file writes it. Null if there is no such type.</summary>
    public static LogicalType? Declared(string name) =>
        DeclaredDecimal().Match(name) is { Success: true } match ? Named("decimal", match.Groups[1].Value)
        : Named(name, inTableRow: true) is { Kind: not LogicalKind.Decimal } type ? type
        : null;

    /// <summary>Whether it is Debezium's name for a table's row, or for the change around one.</summary>
    public static bool NamesTableRow(string? name) =>
        name?[(name.LastIndexOf('.') + 1)..] is "Value" or "Envelope" or "Key";

    /// <summary>The cell itself, if it is not in a form that this type has.</summary>
    public Cell Read(Cell raw)
    {
        if (raw.Kind is not (CellKind.Text or CellKind.Number))
        {
            return raw;
        }

        if (Kind == LogicalKind.Decimal)
        {
            return raw.Kind == CellKind.Text ? Decimals.FromBase64(raw.Text, Scale) : raw;
        }

        if (decimal.TryParse(raw.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal count))
        {
            return Read((Int128)decimal.Round(Math.Clamp(count, -1e22m, 1e22m)));
        }

        return Kind switch
        {
            LogicalKind.Length when Lengths.OfInterval(raw.Text) is { } seconds => Seconds(seconds),

            // Debezium ends these in Z too, though they have no zone.
            LogicalKind.LocalTime or LogicalKind.Date or LogicalKind.TimeOfDay when raw.Text is [.. var local, 'Z'] =>
                new(raw.Kind, local),
            _ => raw,
        };
    }

    /// <summary>A time that no calendar has becomes -1: as a start it is rejected, and as an end it is none.</summary>
    public Cell Read(Int128 count)
    {
        Int128 ticks = count * Unit / TimeSpan.NanosecondsPerTick;
        if (Kind is LogicalKind.Length)
        {
            return Seconds(decimal.CreateSaturating(ticks) / TimeSpan.TicksPerSecond);
        }

        if (ticks < (Kind == LogicalKind.TimeOfDay ? 0 : -DateTime.UnixEpoch.Ticks) || ticks > LatestTicks)
        {
            return new(CellKind.Number, "-1");
        }

        DateTime time = DateTime.UnixEpoch.AddTicks((long)ticks);
        FormattableString spelled = Kind switch
        {
            LogicalKind.Date => $"{time:yyyy-MM-dd}",

            // MySQL's TIME may be a length of more than a day.
            LogicalKind.TimeOfDay => $"{(long)ticks / TimeSpan.TicksPerHour:00}:{time:mm:ss.FFFFFF}",
            LogicalKind.LocalTime => $"{time:yyyy-MM-dd'T'HH:mm:ss.FFFFFF}",
            _ => (FormattableString)$"{time:yyyy-MM-dd'T'HH:mm:ss.FFFFFF}Z",
        };
        return new(CellKind.Text, FormattableString.Invariant(spelled));
    }

    public static Cell Seconds(decimal seconds) =>
        new(CellKind.Text, FormattableString.Invariant($"{seconds:0.#######}s"));

    private static long LatestTicks => DateTime.MaxValue.Ticks - DateTime.UnixEpoch.Ticks;

    [GeneratedRegex($"^(?:{Debezium}|{Connect})")]
    private static partial Regex Prefix();

    [GeneratedRegex(@"^[Dd]ecimal\(([0-9]{1,2})\)\z")]
    private static partial Regex DeclaredDecimal();
}
