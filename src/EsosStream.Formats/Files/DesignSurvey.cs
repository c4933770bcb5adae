using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>Infers the fleets and their components from the records, where no fleet file states them.</summary>
internal sealed class DesignSurvey(FieldMap fields, InputSettings settings) : IRecordSink
{
    private const int MostFleets = 1000;

    // By loose name; the fleet of records that name none is under "".
    private readonly Dictionary<string, SeenFleet> seen = [];
    private SeenFleet? last;
    private int? levels;
    private string? firstFault;

    /// <summary>The pass that is under way.</summary>
    public RecordSource? Source { get; set; }

    /// <summary>The fleet of records that name none.</summary>
    public string DefaultFleet { get; private set; } = "";

    public void Take(Record record)
    {
        if (fields.ReadType(record, out EventType? type) is { } fault)
        {
            Refuse(fault, fields.NameOf(record, Field.Type));
            return;
        }

        ReadOnlySpan<char> fleet = fields.Get(record, Field.Fleet).Text;
        if (type is null || (!fleet.IsEmpty && Names.Fault(fleet) is not null))
        {
            return;
        }

        if (last is null || !fleet.SequenceEqual(last.Name))
        {
            last = FleetNamed(fleet.ToString());
        }

        bool hasComponent = Event.IsSignal(type.Value)
            ? !fields.Get(record, Field.Component).IsBlank
            : Event.NeedsComponent(type.Value);
        if (hasComponent && fields.Get(record, Field.Component).Text is not Subject.AnyName)
        {
            Add(last, fields.Get(record, Field.Component).Text, fields.NameOf(record, Field.Component));
        }
    }

    public void Refuse(string reason, string? column = null) =>
        firstFault ??= Source!.Place + Source.Cause(reason, column);

    public void EndRow(TableLayout layout)
    {
        if (layout is SequenceLayout sequence)
        {
            levels = Math.Max(sequence.Levels, levels ?? 0);
        }

        if (layout is LifetimeLayout table && last is not null)
        {
            // A component that never failed has a column all the same.
            foreach (string component in table.Components)
            {
                Add(last, component, component);
            }
        }
    }

    /// <param name="fallback">The name of the fleet if neither a flag nor the records give one.</param>
    public FleetCatalog ToCatalog(string fallback)
    {
        SeenFleet[] named = [.. seen.Values.Where(design => design.Name.Length > 0)];
        DefaultFleet = settings.Fleet ?? (named is [var only] ? only.Name : fallback);
        if (seen.Remove("", out SeenFleet? unnamed))
        {
            foreach (string component in unnamed.Components.Values)
            {
                Add(FleetNamed(DefaultFleet), component, component);
            }
        }

        Fleet[] fleets = [.. seen.Values.Where(design => design.Components.Count > 0).Select(ToFleet)];
        if (fleets.Length > 0)
        {
            return new(fleets);
        }

        const string NoComponents =
            "No record names a component, so the design cannot be inferred; "
            + "describe the fleet in a file, and give --fleets.";
        throw new InputException(firstFault ?? NoComponents);
    }

    /// <summary>Settles <c>failsAt</c>, which takes the events to tell, and says what was assumed.</summary>
    public FleetLog Complete(FleetLog log, Action<string> note)
    {
        log.Normalise();
        (int failsAt, string why) = InferFailsAt(log);
        Fleet fleet = log.Fleet with { Design = new(log.Fleet.Components, failsAt) };
        note(Assumptions(fleet, why));
        if (fleet.Design == log.Fleet.Design)
        {
            return log;
        }

        var completed = new FleetLog(fleet) { Now = log.Now };
        completed.AddRange("", [.. log.Heartbeats]);
        completed.Signals.Add(log.Signals);

        foreach ((string system, List<Event> events) in log.Systems)
        {
            completed.AddRange(system, events);
        }

        return completed;
    }

    private static string Assumptions(Fleet fleet, string whyFailsAt)
    {
        string zone = fleet.Elapsed ? "" : $"; times without an offset are in {fleet.TimeZone}";
        string zoneFlag = fleet.Elapsed ? "" : ", --time-zone";
        return "No fleet file was given, so this was assumed: "
            + $"fleet {Names.Quote(fleet.Name)} has the components {Names.List(fleet.Components)}; "
            + $"a system is down with {fleet.Design.FailsAt} of {fleet.Components.Count} out{whyFailsAt}; "
            + "hazards do not depend on age; "
            + $"the time unit is the {fleet.TimeUnit.ToString().ToLowerInvariant()}{zone}. "
            + $"Change it with --fails-at, --time-unit{zoneFlag} or --fleets.";
    }

    private (int FailsAt, string Why) InferFailsAt(FleetLog log)
    {
        if (settings.FailsAt is { } stated)
        {
            return (stated, "");
        }

        int count = log.Fleet.Components.Count;
        bool fromSequence = levels <= count;
        int failsAt = (fromSequence ? levels : CommonEnd(log)) ?? count;
        if (failsAt == count)
        {
            return (count, " (all of them)");
        }

        return (failsAt, fromSequence ? " (the failures in a row)" : " (where every system's record ends)");
    }

    /// <summary>If several systems each ran once, unrepaired, to the same number of failures, that number.</summary>
    private static int? CommonEnd(FleetLog log)
    {
        int? common = null;
        foreach (List<Event> events in log.Systems.Values)
        {
            Event[] health = [.. events.Where(e => !e.Retracted).SkipWhile(e => e.Type == EventType.Started)];
            common ??= health.Length;
            if (
                health.Any(e => e.Type != EventType.Failed)
                || health.DistinctBy(e => e.Subject).Count() != health.Length
                || common != health.Length
            )
            {
                return null;
            }
        }

        // Systems with one failure each are more often a log of rare faults than systems in series.
        return log.Systems.Count > 1 && common > 1 ? common : null;
    }

    private Fleet ToFleet(SeenFleet design)
    {
        string[] components = Names.InNaturalOrder(design.Components.Values);
        if (settings.FailsAt < 1 || settings.FailsAt > components.Length)
        {
            throw new InputException(
                $"--fails-at must be from 1 to {components.Length}, since the components are {Names.List(components)}."
            );
        }

        return new(design.Name, components, settings.FailsAt ?? components.Length)
        {
            TimeUnit = settings.TimeUnit ?? TimeUnit.Hour,
            Clock = FleetClock.Event,
        };
    }

    private SeenFleet FleetNamed(string name)
    {
        string key = Names.Loose(name);
        if (seen.TryGetValue(key, out SeenFleet? known))
        {
            return known;
        }

        if (seen.Count >= MostFleets)
        {
            throw new InputException(
                $"{Source!.Place}: the records name more than {MostFleets} fleets; check which column is the fleet."
            );
        }

        return seen[key] = new(name);
    }

    private void Add(SeenFleet design, ReadOnlySpan<char> component, string column)
    {
        if (design.Spellings.Contains(component))
        {
            return;
        }

        string name = (component.Contains('.') ? Numbers.WholeCode(component) : null) ?? component.ToString();
        if (Names.Fault(component) is { } fault)
        {
            Refuse(
                component.IsEmpty
                    ? "the component is missing; if it has another name here, give --field component=NAME"
                    : $"the name {Names.Quote(component)} {fault}",
                column
            );
            return;
        }

        design.Spellings.Add(component);
        design.Components.TryAdd(Names.Loose(name), name);
        if (design.Components.Count > Fleet.MaxComponents)
        {
            throw new InputException(
                $"{Source!.Place}, {Source.Part} {Names.Quote(column)}: "
                    + $"a fleet has at most {Fleet.MaxComponents} components. "
                    + "Each must be a position in a system, such as pump-1, and not a serial number."
            );
        }
    }

    private sealed record SeenFleet(string Name)
    {
        public Dictionary<string, string> Components { get; } = [];

        public HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Spellings { get; } =
            new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
    }
}
