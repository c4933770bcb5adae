using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Decisions;

/// <summary>
/// Some systems' jobs and the records behind them. The events say which jobs there are, and the records what they are
/// called. A change is a list of ordinary versions of records and events, so nothing else needs to know of it.
/// </summary>
public sealed class JobBook
{
    private readonly Fleet fleet;
    private readonly Dictionary<string, RecordVersion> records;

    /// <param name="jobs">Each with the time up to which its system's events have been folded.</param>
    /// <param name="records">At least those that give the start of any of these jobs.</param>
    public JobBook(
        Fleet fleet,
        IEnumerable<(string System, Job Job, Instant At)> jobs,
        Dictionary<string, RecordVersion> records
    )
    {
        (this.fleet, this.records) = (fleet, records);
        ILookup<(string, Event), BookedJob> recorded = records
            .Keys.Order(StringComparer.Ordinal)
            .SelectMany(JobsOf)
            .ToLookup(StartOf);
        Jobs =
        [
            .. jobs.SelectMany(one =>
                Name(one.System, one.Job, one.At, [.. recorded[(one.System, one.Job.Start.Identity())]])
            ),
        ];
    }

    public IReadOnlyList<BookedJob> Jobs { get; private set; }

    /// <summary>The ids that are not yet names of records. <see cref="Avoid"/> needs any records that have them.</summary>
    public IEnumerable<string> WorkedOutIds => Jobs.Where(job => job.Home != job.Record).Select(job => job.Id);

    /// <summary>The events that a change may have to outrank. A job may have an end left from an earlier version.</summary>
    public ILookup<string, Event> TouchedBy(BookedJob? before, BookedJob? after) =>
        TwinsOf(after)
            .Concat([before, after])
            .OfType<BookedJob>()
            .SelectMany(
                one => one.Job.End == JobEnd.None ? [one.Job.Start] : (Event[])[one.Job.Start, one.Job.Start.OwnEnd()],
                (one, e) => (one.System, Event: e)
            )
            .ToLookup(one => one.System, one => one.Event);

    public void Avoid(Dictionary<string, RecordVersion> namesakes)
    {
        bool IsTaken(BookedJob job) =>
            job.Record != job.Id && namesakes.GetValueOrDefault(job.Id)?.Events.Any() == true;
        Jobs = [.. Jobs.Select(job => IsTaken(job) ? job.Renamed() : job)];
        foreach ((string name, RecordVersion version) in namesakes)
        {
            records[name] = version;
        }
    }

    /// <summary>What must be stored to book, change or cancel a job, and the job as it then is.</summary>
    /// <param name="before">One of <see cref="Jobs"/>, or null to book one.</param>
    /// <param name="after">With the id and the record of that one, or null to cancel it.</param>
    /// <param name="known">The stored versions of the events that it is <see cref="TouchedBy"/>.</param>
    public (List<FleetEvent> Events, BookedJob? Job) Change(
        BookedJob? before,
        BookedJob? after,
        IEnumerable<(string System, Event Event)> known,
        Instant now
    )
    {
        Dictionary<string, HashSet<(string System, Event Event)>> said = [];
        HashSet<(string System, Event Event)> SaidBy(string name) =>
            said[name] = said.GetValueOrDefault(name) ?? [.. records.GetValueOrDefault(name)?.Events ?? []];
        void Rewrite(BookedJob? old, BookedJob? job)
        {
            if (old?.Record is { } record)
            {
                HashSet<(string, Event)> gone =
                [
                    .. JobsOf(record)
                        .Where(one => StartOf(one) == StartOf(old))
                        .SelectMany(one => one.Job.Events, (one, e) => (one.System, e.Identity())),
                ];
                SaidBy(record).RemoveWhere(part => gone.Contains((part.System, part.Event.Identity())));
            }

            if (job is not null)
            {
                SaidBy(job.Home).UnionWith(EventsOf(job));
            }
        }

        Rewrite(before, after);

        foreach (BookedJob twin in TwinsOf(after))
        {
            if (twin.Record is null || EventsOf(twin).Except(records[twin.Record].Events).Any())
            {
                Rewrite(twin, twin);
            }
        }

        // What was sent as a plain event goes before any record, so it has to be told too.
        ILookup<string, Event> wanted = Jobs.Where(job => job.Id != before?.Id)
            .Concat(after is null ? [] : [after])
            .SelectMany(EventsOf)
            .ToLookup(one => one.System, one => one.Event);
        List<FleetEvent> events =
        [
            .. said.SelectMany(record => VersionOf(record.Key, record.Value, now)),
            .. from one in known
            where one.Event.AsSent() is not null
            select new FleetEvent(fleet, one.System, EventVersion.Outrank(one.Event, wanted[one.System], now)),
        ];
        return (
            events,
            after is null ? null : after with { Record = after.Home, Revision = NextRevision(after.Home, now) }
        );
    }

    private static (string, Event) StartOf(BookedJob job) => (job.System, job.Job.Start.Identity());

    private static IEnumerable<(string System, Event Event)> EventsOf(BookedJob job) =>
        job.Job.Events.Select(e => (job.System, e));

    /// <summary>The others with its start. They share an event, and only records can tell them apart.</summary>
    private IEnumerable<BookedJob> TwinsOf(BookedJob? job) =>
        Jobs.Where(other =>
            job is not null && other.Id != job.Id && StartOf(other) == StartOf(job) && other.Job.End != JobEnd.None
        );

    /// <param name="job">As its events stand, which is the longest of those with its start.</param>
    private IEnumerable<BookedJob> Name(string system, Job job, Instant at, BookedJob[] recorded) =>
        recorded switch
        {
            [] => [BookedJob.ByStart(fleet, system, job)],
            [_, _, ..] when recorded.Max(one => one.Job.Until) == job.Until => recorded.Select(one =>
                one with
                {
                    Job = one.Job with
                    {
                        State = one.Job.End == JobEnd.Until && one.Job.Until <= at ? JobState.Done : job.State,
                    },
                }
            ),
            _ => [recorded[0] with { Job = job }],
        };

    private BookedJob[] JobsOf(string record)
    {
        RecordVersion version = records[record];
        BookedJob[] jobs =
        [
            .. from part in version.Events
            group part.Event by part.System into system
            from job in Job.Among(system)
            select BookedJob.ByStart(fleet, system.Key, job, record) with
            {
                Revision = version.Revision,
            },
        ];
        return jobs is [var only] ? [only with { Id = BookedJob.IdOf(fleet, record) }] : jobs;
    }

    // No higher than it must be, so that a work order's own next revision still wins.
    private double NextRevision(string record, Instant now) =>
        records.GetValueOrDefault(record)?.Revision is > 0 and var known ? Math.BitIncrement(known) : now.Ticks;

    private IEnumerable<FleetEvent> VersionOf(
        string record,
        IEnumerable<(string System, Event Event)> parts,
        Instant now
    ) =>
        from part in parts.DefaultIfEmpty((System: "", Event: new(default, EventType.Heartbeat, Retracted: true)))
        select new FleetEvent(fleet, part.System, part.Event with { Revision = NextRevision(record, now) })
        {
            Source = new(SourceKind.Record, record),
        };
}
