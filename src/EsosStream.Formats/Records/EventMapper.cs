using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Why a record was not taken.</summary>
/// <param name="Column">The column or JSON path at fault.</param>
internal sealed record Problem(string Column, string Reason);

/// <summary>A fleet with all that reading its records needs.</summary>
internal sealed class FleetInput(Fleet fleet, InputMapping mapping, FieldPaths paths)
{
    public Fleet Fleet => fleet;

    public Fleet Elapsed { get; } = fleet.InElapsedTime();

    public FieldMap Fields { get; } = new(mapping, paths);

    public TimeReader Times { get; } = new(fleet.TimeZone, mapping.TimeFormat, mapping.ClockChange);

    public NameTable<int> Components { get; } = new(fleet.Components.Select((name, index) => (name, index)));
}

/// <summary>The one way from a record to events, for Kafka, HTTP and files alike. Not thread-safe.</summary>
internal sealed class EventMapper
{
    private const int CachedNames = 100_000;

    private readonly FleetInput[] inputs;
    private readonly FleetInput[] withFleetField;
    private readonly NameTable<FleetInput> byName;
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> systems =
        new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

    public EventMapper(FleetCatalog catalog)
    {
        Paths = new([.. catalog.Fleets.Select(catalog.InputOf)]);
        inputs = [.. catalog.Fleets.Select(fleet => new FleetInput(fleet, catalog.InputOf(fleet), Paths))];
        withFleetField = [.. inputs.Where(input => input.Fields.SlotOf(Field.Fleet) >= 0)];
        byName = new(inputs.Select(input => (input.Fleet.Name, input)));
    }

    public FieldPaths Paths { get; }

    public IReadOnlyList<FleetInput> Inputs => inputs;

    public Conventions Conventions { get; set; } = Conventions.OfMessages;

    /// <summary>The fleet of records that name none.</summary>
    public string? DefaultFleet { get; set; }

    /// <summary>The latest tick that is not in the future.</summary>
    public Instant? Latest { get; set; }

    /// <summary>Adds the record's events: none if its type is ignored. An outage whose end is still to come gives both its event and a problem.</summary>
    public Problem? Read(Record record, List<FleetEvent> events)
    {
        if (FleetOf(record, out Problem? unknown) is not { } input)
        {
            return unknown;
        }

        Field field = Field.Type;
        return Read(record, input, events, ref field) is { } reason
            ? new(
                record.Column ?? input.Fields.NameOf(record, field),
                (field == Field.Time ? TimeOf(record, input.Fields) : input.Fields.Get(record, field)).Kind switch
                {
                    CellKind.Nested => "it is a JSON object or array, where one value is needed",
                    CellKind.Conflicting => "it is given twice, with different values",
                    CellKind.Absent when field != Field.Type =>
                        $"{reason}; if it goes by another name, give that under the fleet's input.fields (for files also --field)",
                    _ => reason,
                }
            )
            : null;
    }

    public FleetInput? FleetOf(Record record, out Problem? problem)
    {
        problem = null;
        FleetInput? input;
        Cell name =
            record[(int)Field.Fleet].IsEmpty && record.Envelope is { } envelope
                ? envelope[(int)Field.Fleet]
                : record[(int)Field.Fleet];
        foreach (FleetInput candidate in withFleetField)
        {
            Cell mapped = candidate.Fields.Get(record, Field.Fleet);
            if (byName.TryFind(mapped.Text, out input) && input == candidate)
            {
                return input;
            }

            name = name.IsEmpty && (DefaultFleet is null || DefaultFleet == candidate.Fleet.Name) ? mapped : name;
        }

        if (name.IsEmpty && DefaultFleet is null)
        {
            problem =
                inputs.Length == 1
                    ? null
                    : new(
                        "fleet",
                        $"no fleet is named, and there are several ({Known()}); name one in the record, by its topic (input.topics), or with ?fleet= or --fleet"
                    );
            return problem is null ? inputs[0] : null;
        }

        ReadOnlySpan<char> wanted = name.IsEmpty ? DefaultFleet : name.Text;
        problem = byName.TryFind(wanted, out input)
            ? null
            : new("fleet", $"unknown fleet {Names.Quote(wanted)}; the fleets are {Known()}");
        return input;
    }

    private string Known() => Names.List(inputs.Select(input => input.Fleet.Name));

    private string? Read(Record record, FleetInput input, List<FleetEvent> events, ref Field field)
    {
        FieldMap fields = input.Fields;
        string? fault = fields.ReadType(record, out EventType? stated);
        if (fault is not null || stated is not { } type)
        {
            return fault;
        }

        string system = "";
        int component = Event.NoComponent;
        if (
            (
                type != EventType.Heartbeat
                && (fault = ReadSystem(fields.Get(record, field = Field.System), out system)) is not null
            )
            || (
                Event.NeedsComponent(type)
                && (fault = ReadComponent(fields.Get(record, field = Field.Component), input, type, out component))
                    is not null
            )
            || (fault = ReadAge(fields.Get(record, field = Field.Age), out double age)) is not null
            || (fault = ReadFlag(fields.Get(record, field = Field.Retracted), out bool retracted)) is not null
        )
        {
            return fault;
        }

        field = Field.Time;
        if ((fault = ReadTime(TimeOf(record, fields), record, input, out ParsedTime time) ?? Future(time)) is not null)
        {
            return fault;
        }

        // Only a start's age has an effect. An elapsed log may count cycles, and a stored mistake must be retractable.
        if (
            type == EventType.Started
            && !time.Elapsed
            && !retracted
            && Ages.Fault(age, input.Fleet.TimeUnit, time.Instant) is { } impossible
        )
        {
            field = Field.Age;
            return $"{Names.Quote(fields.Get(record, field).Text)} {impossible}";
        }

        var first = new FleetEvent(
            time.Elapsed ? input.Elapsed : input.Fleet,
            system,
            new(time.Instant, type, component, age, retracted)
        );
        Cell until = fields.Get(record, field = Field.Until);
        if (until.IsBlank || TimeReader.IsEndOfTime(until.Text))
        {
            events.Add(first);
            return null;
        }

        fault = ReadTime(until, record, input, out ParsedTime end)
            ?? (
                type > EventType.Stopped ? $"a {EventTypes.Name(type)} event is no outage, so it cannot have an end"
                : end.Elapsed == time.Elapsed && end.Instant < time.Instant
                    ? $"the outage ends, at {Names.Quote(until.Text)}, before it begins"
                : null
            );
        if (fault is not null)
        {
            return fault;
        }

        // A repair that is only planned must not hide the failure.
        events.Add(first);
        if (Future(end) is { } future)
        {
            return $"{future}; the outage was taken as still open";
        }

        EventType ending = type == EventType.Stopped ? EventType.Resumed : EventType.Repaired;
        events.Add(
            new(end.Elapsed ? input.Elapsed : input.Fleet, system, new(end.Instant, ending, component, 0, retracted))
        );
        return null;
    }

    /// <summary>A record's time, joined to its date where the two stand apart.</summary>
    public static Cell TimeOf(Record record, FieldMap fields)
    {
        Cell time = fields.Get(record, Field.Time);
        Cell date = fields.Get(record, Field.Date);
        if (date.IsEmpty || time.Kind == CellKind.Absent)
        {
            return date.IsEmpty ? time : date;
        }

        return time.Text.IndexOf(':') is 1 or 2 || (!time.IsEmpty && fields.SlotOf(Field.Date) >= 0 && !record.Standard)
            ? new(date.Kind == CellKind.Date ? CellKind.Date : CellKind.Text, $"{date.Text} {time.Text}")
            : time;
    }

    private string? ReadTime(Cell cell, Record record, FleetInput input, out ParsedTime time) =>
        input.Times.Read(
            record.Has(FieldPaths.Mapped) && record.Standard && cell.Kind == CellKind.Text
                ? new(CellKind.Date, cell.Text)
                : cell,
            Conventions,
            out time
        );

    private string? Future(ParsedTime time) =>
        time.Elapsed || Latest is null || time.Instant <= Latest
            ? null
            : $"{time.Instant.ToUtc():yyyy-MM-dd'T'HH:mm:ss'Z'} lies more than 5 minutes in the future; check the sender's clock and the fleet's timeZone";

    private string? ReadSystem(Cell cell, out string system)
    {
        ReadOnlySpan<char> name = cell.Text;
        if (
            cell.Kind == CellKind.Number
            && name.ContainsAny('.', 'e', 'E')
            && decimal.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal id)
        )
        {
            name = id.ToString("0.############################", CultureInfo.InvariantCulture);
        }

        if (systems.TryGetValue(name, out system!))
        {
            return null;
        }

        if (Names.Fault(name) is { } fault)
        {
            return cell.IsEmpty ? "the system is missing" : $"the name {Names.Quote(name)} {fault}";
        }

        if (systems.Set.Count >= CachedNames)
        {
            systems.Set.Clear();
        }

        systems.Set.Add(system = name.ToString());
        return null;
    }

    private static string? ReadComponent(Cell cell, FleetInput input, EventType type, out int component) =>
        input.Components.TryFind(cell.Text, out component) ? null
        : cell.IsEmpty ? $"a {EventTypes.Name(type)} event needs a component"
        : Names.Fault(cell.Text) is { } fault ? $"the name {Names.Quote(cell.Text)} {fault}"
        : $"unknown component {Names.Quote(cell.Text)}; fleet {Names.Quote(input.Fleet.Name)} has {Names.List(input.Fleet.Components)}";

    private string? ReadAge(Cell cell, out double age)
    {
        age = 0;
        if (cell.IsBlank)
        {
            return null;
        }

        if (
            !Numbers.TryRead(cell, Conventions, out age, out string? doubt) || age is < 0 or > TimeReader.LargestElapsed
        )
        {
            return doubt ?? $"{Names.Quote(cell.Text)} is not an age: that is a number of time units, from 0 up";
        }

        age = Math.Abs(age);
        return null;
    }

    private static string? ReadFlag(Cell cell, out bool flag)
    {
        string word = cell.IsBlank ? "false" : Names.Loose(cell.Text);
        flag = word is "true" or "t" or "yes" or "y" or "1" or "wahr" or "ja";
        return flag || word is "false" or "f" or "no" or "n" or "0" or "falsch" or "nein"
            ? null
            : $"{Names.Quote(cell.Text)} is neither true nor false";
    }
}
