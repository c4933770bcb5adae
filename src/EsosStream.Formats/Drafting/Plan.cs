using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Drafting;

/// <summary>All that is known for a draft: the guesses, and what a trial of them has shown.</summary>
internal sealed record Plan(string Name, MappingGuess[] Logs, RegisterGuess? Register = null)
{
    private const int MostListed = 2000;

    /// <summary>The events that a trial gave; null before it.</summary>
    public FleetLog? Tried { get; init; }

    /// <summary>The design that was inferred from a table with a row per system, which needs no mapping.</summary>
    public Fleet? Inferred { get; init; }

    public string? TimeZone { get; init; }

    public bool ReportsTurns { get; init; }

    public bool HasFailures => Events.Any(e => e.Type == EventType.Failed);

    /// <summary>Whether some component fails twice, and none is ever said to be back.</summary>
    public bool NothingComesBack =>
        Events.All(e => e.Type is not (EventType.Repaired or EventType.Replaced))
        && Tried?.Systems.Values.Any(own => own.Where(IsOutage).CountBy(e => e.Subject).Any(part => part.Value > 1))
            == true;

    /// <summary>Whether the outages cover most of the time, as the spells of service would.</summary>
    public bool IsMostlyOut
    {
        get
        {
            Event[] outages = [.. Events.Where(e => IsOutage(e) && e.Until is not null)];
            int parts = Tried?.Systems.Values.Sum(own => own.Where(IsOutage).DistinctBy(e => e.Subject).Count()) ?? 0;
            return outages.Length >= 10
                && 2 * outages.Sum(e => (e.Until!.Value - e.Time).Ticks)
                    > parts * (Events.Max(e => e.Time) - Events.Min(e => e.Time)).Ticks;
        }
    }

    private IEnumerable<Event> Events => Tried?.Systems.Values.SelectMany(own => own).Where(e => !e.Retracted) ?? [];

    /// <summary>Whether a log is to give events. One of warnings does only if there is no other.</summary>
    public bool Gives(MappingGuess log) =>
        log.TellsStates
        && (!log.HoldsWarnings || !Logs.Any(other => other is { TellsStates: true, HoldsWarnings: false }));

    public DraftText Write(DraftText text)
    {
        text.Comment("A fleet file drafted from a log. Answer each line marked ASK, and check each one marked GUESS.");
        text.Line("fleets:");
        text.Line($"  - name: {DraftText.Scalar(Name)}");
        text.Indent = 4;
        WriteDesign(text);
        WriteUnits(text);
        WriteSystems(text);
        if (Logs.Length > 0)
        {
            InputDraft.Write(text, this);
        }

        return text;
    }

    /// <param name="usual">The guess if nobody answers; null leaves the question in the draft.</param>
    public static void AskFailsAt(DraftText text, string system, int components, int? usual)
    {
        var failsAt = new Question(
            $"How many components out take {system} down? (1 to {components}; 1 if none can stand in for another)",
            answer => int.TryParse(answer, out int count) && count >= 1 && count <= components,
            usual is null ? null : $"{usual}"
        );
        text.Ask("failsAt", failsAt, $"{usual ?? components}");
        text.Comment("duty: 1    # if only this many run at once, and the others stand by");
    }

    private static bool IsOutage(Event e) => e.Type is EventType.Failed or EventType.Removed;

    private void WriteDesign(DraftText text)
    {
        IEnumerable<string> named = Inferred?.Components
            ?? Register?.Components
            ?? Logs.SelectMany(log => log.Components ?? (Gives(log) ? [PlaceGuess.WholeUnit] : []));
        string[] components = Names.InNaturalOrder(
            named.Where(name => Names.Fault(name) is null).DistinctBy(name => Names.Loose(name))
        );
        if (components.Length is 0 or > Fleet.MaxComponents)
        {
            throw new InputException(
                $"The log seems to name {components.Length} components, but a system has 1 to {Fleet.MaxComponents}: {Names.List(components)}."
            );
        }

        text.Comment("The positions in one system. Add any that the log never names.");
        text.List("components", components);
        if (components.Length == 1)
        {
            return;
        }

        bool lookRedundant =
            Inferred is not null
            || (PlaceGuess.AreAlike(components) && components.Length <= PlaceGuess.UsualComponents);
        int all = Inferred?.Design.FailsAt ?? components.Length;
        AskFailsAt(text, "a system", components.Length, lookRedundant ? all : null);
        if (ReportsTurns)
        {
            text.Line("turns: reported", "tags say which components run");
        }
        else if (Logs.Any(log => log.Tags is not null))
        {
            text.Comment("turns: reported    # if a tag's values mean engaged and idled");
        }
    }

    private void WriteUnits(DraftText text)
    {
        if (Logs.Select(log => log.Times.BareNumbers).OfType<RawColumn>().FirstOrDefault() is { } numbers)
        {
            text.Ask(
                "timeUnit",
                Question.OneOf(
                    $"In which unit does {Names.Quote(numbers.Name)} count?",
                    ["second", "minute", "hour", "day"]
                ),
                "second"
            );
        }
        else
        {
            text.Line("timeUnit: hour");
        }

        if (TimeZone is not null)
        {
            text.Line($"timeZone: {DraftText.Scalar(TimeZone)}");
        }
        else if (Logs.Any(log => log.Times.AreLocal))
        {
            text.Ask(
                "timeZone",
                new(
                    "In which zone are the times? (such as Europe/Berlin)",
                    zone => LocalClock.FindZone(zone) is not null,
                    "UTC"
                ),
                "UTC"
            );
        }
    }

    private void WriteSystems(DraftText text)
    {
        bool hasSince = Tried is { Fleet.Elapsed: false } && Events.Any() && WriteSince(text, Tried.Fleet);
        if (Register is { } register)
        {
            if (!hasSince)
            {
                text.Guess("since: 1970-01-02", "when observation began, which the events do not tell");
            }

            string tag = register.Tag is null ? "" : $", tag: {DraftText.Scalar(register.Tag.Name)}";
            text.Guess(
                $"systems: {{file: {DraftText.Scalar(register.Path)}, columns: {{system: {DraftText.Scalar(register.System.Name)}{tag}}}}}",
                "it has no events, and lists the names that the log has"
            );
        }
        else if (hasSince)
        {
            ListSystems(text, Tried!);
        }
    }

    private bool WriteSince(DraftText text, Fleet fleet)
    {
        // A failure at the very instant of `since` would not count.
        var times = new TimeReader(fleet.TimeZone);
        string DayBefore(Instant time) => $"{times.LocalDay(time - new Duration(1)):yyyy-MM-dd}";
        Instant first = Events.Min(e => e.Time);
        if (times.ReadAlone(DayBefore(first), out _) is not null)
        {
            text.Comment(
                $"The first event, of {DayBefore(first)}, is probably from an unset clock. Write 'since' and 'systems' by hand."
            );
            return false;
        }

        text.Guess($"since: {DayBefore(first)}", "when observation began; this is the day of the first event");
        Instant[] failures = [.. Events.Where(e => e.Type == EventType.Failed).Select(e => e.Time).Order()];
        if (
            Logs.Length > 1
            && failures.Length >= 20
            && failures[0] - first > (failures[^1] - failures[0]) * (20.0 / failures.Length)
        )
        {
            text.Guess(
                $"countFrom: {DayBefore(failures[0])}",
                "the log of failures seems to begin later than the others"
            );
        }

        return true;
    }

    private void ListSystems(DraftText text, FleetLog log)
    {
        bool differOnlyInCase = log.Systems.Keys.DistinctBy(name => Names.Loose(name)).Count() < log.Systems.Count;
        if (log.Systems.Count > MostListed || differOnlyInCase)
        {
            text.Comment("systems: register.csv    # list them all, or those that never failed are missed");
            return;
        }

        // Samples begin together for all the components of a system. Alarms come only from those that failed.
        string[] systems = Names.InNaturalOrder(log.Systems.Keys);
        string[] PartsOf(string system) =>
            [
                .. log.Systems[system]
                    .Select(e => e.Subject.Component)
                    .OfType<int>()
                    .Distinct()
                    .Order()
                    .Select(part => log.Fleet.Components[part]),
            ];
        bool areSampled =
            Logs.Where(Gives).All(one => one.Tags is not null)
            && log.Systems.Values.All(own =>
                own.GroupBy(e => e.Subject).DistinctBy(part => part.Min(e => e.Time)).Count() == 1
            )
            && systems.Any(system => PartsOf(system).Length > 1);
        if (areSampled && systems.Any(system => PartsOf(system).Length < log.Fleet.Components.Count))
        {
            text.Guess("systems:", "each has the components that its tags name; add any whose tags are not in the log");
            foreach (string system in systems)
            {
                text.Line(
                    $"  - {{name: {DraftText.Scalar(system)}, components: [{string.Join(", ", PartsOf(system).Select(DraftText.Scalar))}]}}"
                );
            }

            return;
        }

        text.Comment("Add those that never failed: without them the rates come out too high.");
        text.List("systems", systems);
    }
}
