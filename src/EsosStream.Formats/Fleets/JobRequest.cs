using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Fleets;

/// <summary>A job to book, or what one is to become. Times without an offset are in the fleet's time zone.</summary>
/// <param name="Fleet">It may be left out if there is one fleet, or one that lists the system.</param>
/// <param name="System">A change that leaves it out keeps the job's system, and its component unless it names another.</param>
/// <param name="Component">Its name or its asset tag. Left out for a stop of the whole system.</param>
/// <param name="From">When it begins, at most two years ahead.</param>
/// <param name="Until">When it ends by itself.</param>
/// <param name="DueBack">In place of until: when it should end. It stays open until its end is reported.</param>
public sealed record JobRequest(
    string? Fleet = null,
    string? System = null,
    string? Component = null,
    string? From = null,
    string? Until = null,
    string? DueBack = null
)
{
    /// <param name="before">The job that it changes; null if it is a new one.</param>
    public BookedJob Read(FleetCatalog catalog, BookedJob? before, Instant now)
    {
        string system = System?.Trim() ?? before?.System ?? throw new InputException("'system' is missing.");
        if (Names.Fault(system) is { } fault)
        {
            throw new InputException($"The name in 'system' {fault}.");
        }

        Fleet fleet = Fleet is null ? before?.Fleet ?? FleetOf(catalog, system) : catalog.Choose(Fleet);
        if (before is not null && fleet.Name != before.Fleet.Name)
        {
            throw new InputException("A job cannot move to another fleet. Cancel it, and book another.");
        }

        system = catalog.ListedOf(fleet).SystemNamed(system) ?? system;
        bool keepsSubject =
            before is not null
            && ((System ?? Component) is null || Component == before.Job.Subject.NameIn(fleet))
            && system == before.System;
        Job job = TimesOf(fleet, now);
        if (fleet.DesignsOf(system).Until is { } retired && retired <= job.From)
        {
            throw new InputException(
                $"{Names.Quote(system)} is retired from {retired.ToUtc():yyyy-MM-dd HH:mm} UTC on."
            );
        }

        job = job with { Subject = keepsSubject ? before!.Job.Subject : SubjectOf(fleet, system, job.From) };
        return before is null ? BookedJob.New(fleet, system, job) : before with { System = system, Job = job };
    }

    private static Fleet FleetOf(FleetCatalog catalog, string system) =>
        catalog
            .Fleets.Where(fleet => catalog.Fleets.Count == 1 || catalog.ListedOf(fleet).SystemNamed(system) is not null)
            .ToArray()
            is [var only]
            ? only
            : throw new InputException(
                $"'fleet' is missing. The fleets are {Names.List(catalog.Fleets.Select(fleet => fleet.Name))}."
            );

    private Subject SubjectOf(Fleet fleet, string system, Instant from)
    {
        if (Component is null)
        {
            return Subject.WholeSystem;
        }

        Design design = fleet.DesignsOf(system).At(from);
        return Questions.ComponentsOf(fleet, system, design).TryFind(Component, out int component)
            ? component
            : throw Questions.Lacks(fleet, system, design, Component);
    }

    private Job TimesOf(Fleet fleet, Instant now)
    {
        Instant? Read(string? text, string name) =>
            text is null ? null : EventFiles.ReadTime(fleet, text, $"'{name}':");
        Instant from = Read(From, "from") ?? throw new InputException("'from' is missing.");
        (Instant? until, Instant? due) = (Read(Until, "until"), Read(DueBack, "dueBack"));

        // A row of a schedule has both, with one time.
        if ((due ?? until) is not { } end || (until ?? end) != end)
        {
            throw new InputException("Give the job's end as either 'until' or 'dueBack'.");
        }

        if (end <= from)
        {
            throw new InputException("A job must end after it begins.");
        }

        return from > now + Job.Furthest || end > from + Job.Furthest
            ? throw new InputException("A job must begin within two years, and last for two years at most.")
            : new(Subject.WholeSystem, from, end, due is null ? JobEnd.Until : JobEnd.DueBack);
    }
}
