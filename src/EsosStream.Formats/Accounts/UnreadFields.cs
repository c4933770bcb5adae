using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Accounts;

/// <summary>Looks in the first records for what the mapping passes over, or takes for something else.</summary>
internal sealed class UnreadFields(FleetInput input)
{
    public const int Sampled = 200;

    private const int MostFields = 500;

    private readonly Dictionary<string, List<string>> values = [];
    private int records;
    private bool hasType;
    private bool hasEnd;
    private bool hasClock;
    private bool hasLocalTime;
    private bool hasBareDuration;
    private bool hasBareAge;

    public bool WantsMore => records < Sampled;

    public void See(Record record)
    {
        records++;
        FieldMap fields = input.Fields;
        hasType |=
            fields.Mapping.Type is not null
            || fields.HasReadings(record)
            || fields.Get(record, Field.Type).Kind != CellKind.Absent;
        hasEnd |= Array.Exists([Field.Until, Field.UntilDate, Field.Duration], field =>
            fields.Get(record, field).Kind != CellKind.Absent
        );
        Cell time = fields.Get(record, Field.Time);
        WrittenTime? written = WrittenTime.Parse(time.Text);
        hasClock |= !time.IsEmpty && written is not { Micros: null or 0 };
        hasClock |= WrittenTime.Parse(fields.Get(record, Field.Date).Text) is { Micros: > 0 };
        hasLocalTime |= written is { Zone: "" };
        hasBareDuration |= Numbers.IsNumber(fields.Get(record, Field.Duration).Text);
        hasBareAge |= Numbers.IsNumber(fields.Get(record, Field.Age).Text);
        foreach (
            (string name, string value) in record.Unread.Where(field =>
                !IsTag(field.Name) && !IsCode(field.Name, record)
            )
        )
        {
            if (values.Count < MostFields)
            {
                values.TryAdd(name, []);
            }

            if (value.Length is > 0 and <= Limits.NameLength && !Cell.IsPlaceholder(value))
            {
                values.GetValueOrDefault(name)?.Add(value);
            }
        }
    }

    /// <param name="part">What the source calls a field.</param>
    public void Report(AccountBook into, string source, string part, TypeSigns signs)
    {
        into.Unused.UnionWith(values.Keys);
        foreach (
            string misread in new[]
            {
                OtherUnit("duration", hasBareDuration),
                OtherUnit("age", hasBareAge),
                OtherZone(),
            }.OfType<string>()
        )
        {
            into.Warn($"{source}: the {part} {misread}.");
        }

        foreach ((string name, List<string> seen) in values.Where(field => field.Value.Count > 0))
        {
            if (Missed(name, seen, signs) is var (field, why))
            {
                into.Warn(
                    $"{source}: the {part} {Names.Quote(name)} was not read, {why}; to read it, "
                        + $"give --field {Names.Quote($"{field}={name}")}, or the same under input.fields."
                );
            }
        }
    }

    // A table's other rows leave the column of its warnings' codes empty.
    private bool IsCode(string name, Record record) =>
        Names.Loose(name) == FieldPaths.NameOf(Field.Code)
        && (
            record[(int)Field.Code].IsEmpty
            || (input.Fields.ReadType(record, out EventType? type) is null && type == EventType.Warning)
        );

    private bool IsTag(string name) =>
        input.Tags is { NamesAreTags: true } tags
        && (tags.Find(name).Length > 0 || tags.Find(name.AsSpan(name.LastIndexOf('.') + 1)).Length > 0);

    private string? OtherUnit(string field, bool isBare)
    {
        TimeUnit unit = input.Fleet.TimeUnit;
        return
            isBare
            && input.Fields.Mapping.Fields.TryGetValue(field, out string? name)
            && Vocabulary.UnitIn(name) is var (named, seconds)
            && seconds != (int)unit
            ? $"{Names.Quote(name)} names {named}, but its numbers were read as {unit.ToString().ToLowerInvariant()}s, "
                + "the fleet's timeUnit; in place of its entry under input.fields, "
                + $"write compute: {{{field}: \"{Formula.Scaled(Names.Printable(name, 60), seconds / (int)unit)}\"}}"
            : null;
    }

    private string? OtherZone() =>
        hasLocalTime
        && input.Fleet.TimeZone != "UTC"
        && input.Fields.Mapping.Fields.TryGetValue("time", out string? name)
        && Vocabulary.HasAny(name, ["utc", "gmt"])
            ? $"{Names.Quote(name)} names UTC, but its times were read in {input.Fleet.TimeZone}, the fleet's timeZone; "
                + "in place of its entry under input.fields, "
                + $"write compute: {{time: \"concat({Formula.Naming(Names.Printable(name, 60))}, ' UTC')\"}}"
            : null;

    private static bool Most(List<string> seen, Func<string, bool> fits) => 2 * seen.Count(fits) > seen.Count;

    private (string Field, string Why)? Missed(string name, List<string> seen, TypeSigns signs)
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
        if (!hasEnd && input.Tags is null && (namesEnd || Vocabulary.NamesLength(name)))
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
        if (input.Tags is not null)
        {
            return !input.Fields.Maps(Field.Quality) && Vocabulary.HasAny(name, ["quality"])
                ? ("quality", "though it looks like the samples' quality, and without it bad ones count")
                : null;
        }

        return !hasType && holdsTypes
            ? ("type", "though it looks like a type, and without it every record is a failure")
            : null;
    }
}
