using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Files;

/// <summary>Looks in a file's first records for a type, an end or a time of day that the mapping passes over.</summary>
internal sealed class UnreadFields
{
    public const int Sampled = 200;

    private const int MostFields = 500;

    private readonly Dictionary<string, List<string>> values = [];
    private int records;
    private bool hasType;
    private bool hasEnd;
    private bool hasClock;

    public bool WantsMore => records < Sampled;

    public void See(Record record, FieldMap fields)
    {
        records++;
        hasType |= fields.Mapping.Type is not null || fields.Get(record, Field.Type).Kind != CellKind.Absent;
        hasEnd |= Array.Exists([Field.Until, Field.UntilDate, Field.Duration], field =>
            fields.Get(record, field).Kind != CellKind.Absent
        );
        hasClock |=
            fields.Get(record, Field.Time) is { IsEmpty: false } time
            && WrittenTime.Parse(time.Text) is not { Micros: null or 0 };
        hasClock |= WrittenTime.Parse(fields.Get(record, Field.Date).Text) is { Micros: > 0 };
        foreach (
            (string name, string value) in record.Unread.Where(field =>
                !new Cell(CellKind.Text, field.Value).IsBlank && field.Value.Length > 0
            )
        )
        {
            if (values.Count < MostFields)
            {
                values.TryAdd(name, []);
            }

            values.GetValueOrDefault(name)?.Add(value);
        }
    }

    /// <param name="part">What the file calls a field.</param>
    public IEnumerable<string> Notes(string file, string part, TypeSigns signs) =>
        from field in values
        let doubt = Doubt(field.Key, field.Value, signs)
        where doubt is not null
        select $"{file}: the {part} {Names.Quote(field.Key)} was not read, {doubt.Value.Why}; "
            + $"to read it, give --field {Names.Quote($"{doubt.Value.Field}={field.Key}")}, "
            + "or the same under input.fields.";

    private static bool Most(List<string> seen, Func<string, bool> fits) => 2 * seen.Count(fits) > seen.Count;

    private (string Field, string Why)? Doubt(string name, List<string> seen, TypeSigns signs)
    {
        bool holdsClocks =
            Most(seen, value => TimeOfDay.HasColon(value))
            || (
                Vocabulary.HasAny(name, ["time", "zeit", "uhrzeit"])
                && Most(seen, value => TimeOfDay.Resembles(new(CellKind.Text, value)))
            );
        bool holdsTimes = Most(seen, value => WrittenTime.Parse(value) is not null);
        bool namesEnd =
            Vocabulary.NamesEnd(name) && (holdsClocks || holdsTimes || Most(seen, value => Numbers.IsNumber(value)));
        if (!hasEnd && (namesEnd || Vocabulary.NamesLength(name)))
        {
            return (
                namesEnd ? "until" : "duration",
                "though it looks like the end of an outage, and without it outages stay open"
            );
        }

        if (!hasClock && holdsClocks && !namesEnd)
        {
            return ("time", "though it looks like the time of day, and without it every event is at midnight");
        }

        bool holdsTypes = Vocabulary.NamesType(name) || Most(seen, signs.IsType);
        return !hasType && holdsTypes
            ? ("type", "though it looks like a type, and without it every record is a failure")
            : null;
    }
}
