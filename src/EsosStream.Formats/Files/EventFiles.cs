using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>
/// Reads events from files as docs/files.md describes.
/// A bad row goes into the account and costs no other; what concerns a
/// whole file is an <see cref="InputException"/>.
/// </summary>
public static class EventFiles
{
    /// <summary>Gathers the log of each fleet that has events, for analysis.</summary>
    /// <param name="paths">"-" is standard input.</param>
    /// <param name="catalog">Null to infer the design.</param>
    public static (IReadOnlyList<FleetLog> Logs, Account Account) Load(
        IReadOnlyList<string> paths,
        FleetCatalog? catalog,
        InputSettings settings,
        CancellationToken cancellation = default
    )
    {
        if (catalog is not null && (settings.FailsAt is not null || settings.TimeUnit is not null))
        {
            throw new InputException(
                "--fails-at and --time-unit are for when there is no fleet file; "
                    + "set failsAt and timeUnit in it instead."
            );
        }

        using var files = new FileSet(paths, settings, cancellation);
        files.Examine(catalog);
        if (catalog is not null)
        {
            (IReadOnlyList<FleetLog> logs, AccountBook book) = Gather(files, settings, catalog, null);
            return (logs, book.ToAccount(files.Name));
        }

        // The start of a long log nearly always shows the whole design.
        // If it does not, a record is rejected, and all of it is surveyed.
        if (files.AreLong)
        {
            try
            {
                if (Infer(files, settings, startOnly: true) is { Account.Rejected: 0 } early)
                {
                    return early;
                }
            }
            catch (InputException)
            {
                // A fault that is real comes up again below.
            }
        }

        return Infer(files, settings, startOnly: false);
    }

    /// <summary>
    /// Hands on each event with its file's path, under the service's rules: on the calendar, and only plans ahead.
    /// </summary>
    /// <param name="catalog">Null to infer the design.</param>
    public static Account Stream(
        IReadOnlyList<string> paths,
        FleetCatalog? catalog,
        InputSettings settings,
        DateTimeOffset now,
        Action<string, FleetEvent> take,
        CancellationToken cancellation = default
    )
    {
        // With no fleet to give the unit, only an age that is impossible even in the smallest one is refused.
        settings = settings with { TimeUnit = settings.TimeUnit ?? TimeUnit.Second };
        using var files = new FileSet(paths, settings, cancellation);
        files.Examine(catalog);
        DesignSurvey? design = catalog is null ? files.SurveyDesign(startOnly: false) : null;
        Func<Origin, EventMapper> mappers = Mappers(catalog ?? design!.ToCatalog(files.Stem), settings, design, now);
        var reader = new ReaderThread(mappers);
        var gaps = new SampleGaps();
        reader.Take = e =>
        {
            gaps.See(e);
            take(reader.Path, e);
        };
        AccountBook book = files.Read([reader], NumericTimes.Unix, out _);
        gaps.Report(book, catalog);
        return book.ToAccount(files.Name);
    }

    /// <summary>A time that the user gives beside a log, elapsed if the log's times are.</summary>
    public static Instant ReadTime(Fleet fleet, string text, string option)
    {
        if (fleet.Elapsed)
        {
            return Numbers.TryPlain(text, out double elapsed) && elapsed is >= 0 and <= TimeReader.LargestElapsed
                ? new(elapsed)
                : throw new InputException(
                    $"{option} {Names.Quote(text)}: "
                        + "the log's times are elapsed, so this must be a number of time units too, such as 1200.5."
                );
        }

        if (new TimeReader(fleet.TimeZone).ReadAlone(text.Trim(), out Instant time) is { } fault)
        {
            throw new InputException($"{option} {fault}; write it like 2026-03-01 or 2026-03-01T08:15:00Z.");
        }

        return time;
    }

    private static (IReadOnlyList<FleetLog> Logs, Account Account) Infer(
        FileSet files,
        InputSettings settings,
        bool startOnly
    )
    {
        DesignSurvey design = files.SurveyDesign(startOnly);
        (IReadOnlyList<FleetLog> logs, AccountBook book) = Gather(
            files,
            settings,
            design.ToCatalog(files.Stem),
            design
        );
        return ([.. logs.Select(log => design.Complete(log, book.Note))], book.ToAccount(files.Name));
    }

    private static (IReadOnlyList<FleetLog> Logs, AccountBook Book) Gather(
        FileSet files,
        InputSettings settings,
        FleetCatalog catalog,
        DesignSurvey? design
    )
    {
        string? chosen = settings.Fleet is null ? null : catalog.Choose(settings.Fleet).Name;
        int threads = files.AreLong ? Math.Clamp(Environment.ProcessorCount, 2, 8) : 1;
        Func<Origin, EventMapper> mappers = Mappers(catalog, settings, design, now: null);
        ReaderThread[] readers = [.. Enumerable.Range(0, threads).Select(_ => new ReaderThread(mappers))];
        var logs = new FleetLogs(readers, chosen);
        AccountBook book = files.Read(
            readers,
            settings.Gaps ? NumericTimes.Elapsed : NumericTimes.BySize,
            out string? small
        );
        if (small is not null)
        {
            logs = new(readers, chosen);
            book = files.Read(readers, NumericTimes.Elapsed, out _);
            book.Note(
                $"{small}: this time is below 1e9, so every numeric time was read as elapsed, and none as Unix time."
            );
        }

        IReadOnlyList<FleetLog> found = logs.Finish(catalog, book);
        Fleet[] wanted = [.. catalog.Fleets.Where(fleet => chosen is null || fleet.Name == chosen)];
        if (found.Count > 0 || book.Rejected > 0)
        {
            foreach (
                Fleet quiet in wanted.Where(fleet =>
                    fleet.Systems.Count > 0 && found.All(log => log.Fleet.Name != fleet.Name)
                )
            )
            {
                book.Warn(
                    $"Fleet {Names.Quote(quiet.Name)} lists systems, but no event is of any, so it has no estimates."
                );
            }

            return (found, book);
        }

        // Listed systems are something to report on even if nothing has happened to them.
        if (wanted is [{ Systems.Count: > 0 } listed])
        {
            return ([new(listed)], book);
        }

        string whose = chosen is null ? "" : $" of fleet {Names.Quote(chosen)}";
        string why = book.Ignored > 0 ? $"; the mapping ignores {book.Ignored} records" : "";
        throw new InputException($"{files.Name}: there are no events{whose}{why}.");
    }

    /// <param name="now">Null where records may lie in the future, and have no revision but their own.</param>
    private static Func<Origin, EventMapper> Mappers(
        FleetCatalog catalog,
        InputSettings settings,
        DesignSurvey? design,
        DateTimeOffset? now
    )
    {
        string? chosen = settings.Fleet is null ? design?.DefaultFleet : catalog.Choose(settings.Fleet).Name;
        FleetCatalog adjusted = settings.Over(catalog);
        return origin =>
            new(adjusted, origin, settings.Over)
            {
                Fleets = { Default = catalog.BoundTo(origin)?.Name ?? chosen, DefaultYields = true },
                Latest = now is null ? null : Instant.From(now.Value + Job.Skew),
                DefaultRevision = now is null ? 0 : Instant.From(now.Value).Ticks,
            };
    }
}
