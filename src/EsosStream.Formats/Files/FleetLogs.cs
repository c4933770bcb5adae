using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>Sorts the readers' events into a log per fleet, and looks for what is wrong only with the whole.</summary>
internal sealed class FleetLogs
{
    private readonly List<EventBuffer>[] byReader;

    /// <param name="only">The one fleet to keep, or null for all.</param>
    public FleetLogs(IReadOnlyList<ReaderThread> readers, string? only) =>
        byReader = [.. readers.Select(reader => Attach(reader, only))];

    public IReadOnlyList<FleetLog> Finish(FleetCatalog catalog, AccountBook book)
    {
        List<FleetLog> logs = [];
        foreach (
            IGrouping<string, EventBuffer> fleet in byReader
                .SelectMany(reader => reader)
                .GroupBy(part => part.Fleet.Name)
        )
        {
            if (
                fleet.FirstOrDefault(part => part.Fleet.Elapsed) is { } elapsed
                && fleet.FirstOrDefault(part => !part.Fleet.Elapsed && part.HasTimes) is { } dated
            )
            {
                throw new InputException(
                    $"{elapsed.FirstPlace}: the time is a number below 1e9, so it is elapsed time, "
                        + $"but that of {dated.FirstPlace} is on the calendar. One fleet cannot have both."
                );
            }

            if (fleet.Select(part => part.Future).FirstOrDefault(future => future is not null) is { } first)
            {
                book.Warn(
                    $"{first} is in the future. "
                        + "The analysis is as of the latest event, so if that is a slip, mend it or give --as-of."
                );
            }

            logs.Add(EventBuffer.Merge([.. fleet]));
            if (fleet.Select(part => part.Planned).FirstOrDefault(place => place is not null) is { } plan)
            {
                book.Note($"{plan} is in the future, so it was taken for a plan, as were others like it.");
                logs[^1].Now = Instant.From(DateTimeOffset.UtcNow);
            }

            WarnOfTiedVersions(logs[^1].Sources, book);
            SampleGaps.Report(book, logs[^1].Fleet, logs[^1].Sources, catalog.InputOf(logs[^1].Fleet));
            Derive(logs[^1], catalog.InputOf(logs[^1].Fleet));
            WarnOfQuietYears(logs[^1], book);
            WarnOfOddNames(logs[^1], book);
            WarnOfEarlyEvents(logs[^1], fleet.SelectMany(part => part.BeforeSince), book);
        }

        return logs;
    }

    private static List<EventBuffer> Attach(ReaderThread reader, string? only)
    {
        List<EventBuffer> parts = [];
        EventBuffer? last = null;
        EventBuffer PartOf(Fleet fleet)
        {
            if (parts.Find(part => ReferenceEquals(part.Fleet, fleet)) is not { } found)
            {
                found = new(fleet, reader.Source!.KeepPlace());
                parts.Add(found);
            }

            return found;
        }

        Instant now = Instant.From(DateTimeOffset.UtcNow);
        Instant tomorrow = now + Duration.From(TimeSpan.FromDays(1));
        reader.Take = e =>
        {
            if (only is not null && e.Fleet.Name != only)
            {
                return;
            }

            if (!ReferenceEquals(last?.Fleet, e.Fleet))
            {
                last = PartOf(e.Fleet);
            }

            last.Add(e);
            if (
                e.Event is { Retracted: false, Type: EventType.Failed or EventType.Removed or EventType.Stopped }
                && e.Event.Time < e.Fleet.SinceOf(e.System)
                && !last.BeforeSince.ContainsKey(e.System)
            )
            {
                last.BeforeSince[e.System] = $"{reader.Source!.Place}: {e.Event.Time.ToUtc():yyyy-MM-dd}";
            }

            if (e.Event.Time > now && !e.Fleet.Elapsed && Job.CanBePlanned(e.Event))
            {
                last.Planned ??= $"{reader.Source!.Place}: {e.Event.Time.ToUtc():yyyy-MM-dd}";
            }
            else if (e.Event.Time > tomorrow && !e.Fleet.Elapsed)
            {
                last.Future ??= $"{reader.Source!.Place}: {e.Event.Time.ToUtc():yyyy-MM-dd}";
            }
        };
        return parts;
    }

    private static void WarnOfEarlyEvents(
        FleetLog log,
        IEnumerable<KeyValuePair<string, string>> places,
        AccountBook book
    )
    {
        // An event that is retracted further on in the file is no longer early.
        bool BeginsEarly(string system)
        {
            if (!log.Systems.TryGetValue(system, out List<Event>? events))
            {
                return false;
            }

            EventSet.Normalise(events);
            List<Event> early = events.FindAll(e => !e.Retracted && e.Time < log.Fleet.SinceOf(system));
            return early.Count > 0 && !early.Exists(e => e.Type == EventType.Started && e.Time == early[0].Time);
        }

        KeyValuePair<string, string>[] unstarted =
        [
            .. places.DistinctBy(one => one.Key).Where(one => BeginsEarly(one.Key)),
        ];
        if (unstarted is [var (system, place), ..])
        {
            string others = unstarted.Length > 1 ? $" {unstarted.Length - 1:N0} more systems have such events." : "";
            book.Warn(
                $"{place} lies before the 'since' of {Names.Quote(system)}, so it is not counted; "
                    + $"if that is a slip, mend it.{others}"
            );
        }
    }

    /// <summary>Time that was watched but not logged counts as free of failures.</summary>
    private static void WarnOfQuietYears(FleetLog log, AccountBook book)
    {
        const int UsualGaps = 10;
        Fleet fleet = log.Fleet;
        (Instant? first, Instant? last, long count) = (null, null, 0);
        (string System, Instant Time)? earliest = null;
        foreach (string system in fleet.Elapsed ? [] : fleet.Systems.Union(log.Systems.Keys))
        {
            Instant? start = fleet.SinceOf(system);
            foreach (Event e in log.Systems.GetValueOrDefault(system) ?? [])
            {
                if (e.Type == EventType.Started)
                {
                    start = start < e.Time ? start : e.Time;
                }
                else if (!e.Retracted)
                {
                    (first, last, count) = (first < e.Time ? first : e.Time, last > e.Time ? last : e.Time, count + 1);
                }
            }

            earliest = start is { } known && !(earliest?.Time <= known) ? (system, known) : earliest;
        }

        if (earliest is not var (name, since) || first is null)
        {
            return;
        }

        Duration quiet = first.Value - Instant.Max(since, fleet.CountFrom ?? since);
        double years = quiet.ToTimeSpan().TotalDays / 365.25;
        if (years > 1 && quiet > (last!.Value - first.Value) * ((double)UsualGaps / count))
        {
            book.Warn(
                $"{Names.Quote(name)} is watched from {since.ToUtc():yyyy-MM-dd}, but the first event of fleet "
                    + $"{Names.Quote(fleet.Name)} is of {first.Value.ToUtc():yyyy-MM-dd}, so {years:N1} years count as free of failures. "
                    + "If the log does not cover them, set the fleet's countFrom to when it begins."
            );
        }
    }

    private static void Derive(FleetLog log, InputMappings input)
    {
        List<TagState> tags = log.Derive();
        string[] unheard = tags.Exists(tag => tag.Step is not null)
            ? [.. log.Fleet.Systems.Except(log.Systems.Keys).Except(tags.Select(tag => tag.Tag.System))]
            : [];
        log.LapsesAt = asOf => input.LapsesOf(log.Fleet, tags, unheard, asOf);
    }

    private static void WarnOfTiedVersions(SourceLog sources, AccountBook book)
    {
        string[] tied =
        [
            .. sources.Records.Where(record => record.Value.HasSeveralFailures).Select(record => record.Key),
        ];
        if (tied.Length > 0)
        {
            book.Warn(
                $"{tied.Length:N0} records have several failures of the same revision, and all were taken: "
                    + $"{Names.List(tied)}. If one row corrects another, map what orders them as input.fields.revision."
            );
        }
    }

    private static void WarnOfOddNames(FleetLog log, AccountBook book)
    {
        if (log.Systems.Keys.FirstOrDefault(name => Cell.IsPlaceholder(name)) is { } placeholder)
        {
            book.Warn($"{Names.Quote(placeholder)} counts as a system, though it looks like a missing value.");
        }

        Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
        IEnumerable<string> names = log.Systems.Keys.Union(log.Fleet.Systems);
        if (names.FirstOrDefault(name => !spellings.TryAdd(name.TrimStart('0'), name)) is { } twin)
        {
            book.Warn(
                $"{Names.Quote(spellings[twin.TrimStart('0')])} and {Names.Quote(twin)} count as two systems; "
                    + "if they are one, spell it one way."
            );
        }
    }
}
