using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Drafting;

/// <summary>A fleet file made from a look at some logs, and what came of reading them with it.</summary>
/// <param name="Guesses">The lines that the user should check, each with its reason.</param>
public sealed record FleetDraft(string Text, IReadOnlyList<string> Guesses, Account Account)
{
    private const int MostListed = 2000;

    /// <exception cref="InputException">A file is no log, or nothing in it looks like a time and a system.</exception>
    public static FleetDraft Of(
        IReadOnlyList<string> paths,
        InputSettings settings,
        CancellationToken cancellation = default
    )
    {
        MappingGuess[] files = [.. paths.Distinct().Select(path => Look(path, settings))];
        if (!files.All(file => file.IsUsable))
        {
            return OfSystemTables(paths, settings, files.First(file => !file.IsUsable), cancellation);
        }

        string[] components =
        [
            .. files
                .SelectMany(file => file.Components)
                .Where(name => Names.Fault(name) is null)
                .DistinctBy(name => Names.Loose(name)),
        ];
        string name = files[0].Fields.GetValueOrDefault(Field.Fleet)?.Distinct[0]
            ?? InputFile.StemOf(files[0].File)
            ?? "fleet";
        Fleet fleet = settings
            .Over(new FleetCatalog(new Fleet(name, Names.InNaturalOrder(components), components.Length)))
            .Fleets[0];
        FleetCatalog bare = FleetFile.Parse(Write(fleet, files, null).ToString(), "the draft");
        (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(paths, bare, settings, cancellation);
        DraftText text = Write(fleet, files, logs is [var log, ..] ? log : null);
        return new(text.ToString(), text.Guesses, account);
    }

    private static MappingGuess Look(string path, InputSettings settings)
    {
        if (path == "-")
        {
            throw new InputException("A draft takes several looks at its log; save standard input to a file first.");
        }

        using var file = new InputFile(path);
        RawLog log = new([]);
        file.Guard(() =>
        {
            file.Examine(settings.Encoding, _ => { });
            log = RawLog.Read(file);
        });
        var guess = new MappingGuess(file.Origin.File!, log);
        bool hasEnds = guess.Fields.ContainsKey(Field.Until) || guess.Fields.ContainsKey(Field.Duration);
        bool namesComponents = guess.Fields.ContainsKey(Field.Component);
        return
            !hasEnds
            && !namesComponents
            && (SampleSigns.OfNarrow(log.Columns) ?? SampleSigns.OfWide(log.Columns)) is { } samples
            ? throw new InputException($"{file.Name}: {samples}.")
            : guess;
    }

    // A table with a row per system needs no mapping.
    private static FleetDraft OfSystemTables(
        IReadOnlyList<string> paths,
        InputSettings settings,
        MappingGuess unusable,
        CancellationToken cancellation
    )
    {
        try
        {
            (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(paths, null, settings, cancellation);
            if (logs is [var log])
            {
                DraftText text = Write(log.Fleet, [], null);
                return new(text.ToString(), text.Guesses, account);
            }
        }
        catch (InputException wrong)
        {
            throw new InputException($"{Lack(unusable)} {wrong.Message}", wrong);
        }

        throw new InputException(Lack(unusable));
    }

    private static string Lack(MappingGuess file) =>
        $"{Names.Printable(file.File, 300)}: nothing in it looks like "
        + (file.Fields.ContainsKey(Field.Time) ? "the name of a system." : "a time.");

    private static DraftText Write(Fleet fleet, MappingGuess[] files, FleetLog? log)
    {
        var text = new DraftText();
        text.Comment("A fleet file drafted from a log. Check each line marked GUESS.");
        text.Line("fleets:");
        text.Line($"  - name: {DraftText.Scalar(fleet.Name)}");
        text.Indent = 4;
        text.Comment("The positions in one system. Add any that the log never names.");
        text.List("components", fleet.Components);
        text.Guess($"failsAt: {fleet.Design.FailsAt}", "how many components out take a system down");
        text.Comment("duty: 1    # if only this many run at once, and the others stand by");
        text.Line("timeUnit: hour");
        if (fleet.TimeZone != "UTC")
        {
            text.Line($"timeZone: {DraftText.Scalar(fleet.TimeZone)}");
        }
        else if (log is { Fleet.Elapsed: false })
        {
            text.Guess("timeZone: UTC", "that of times without an offset, such as Europe/Berlin");
        }

        if (log is { Fleet.Elapsed: false, Systems.Count: > 0 })
        {
            WriteSystems(text, log);
        }

        if (files.Length > 0)
        {
            InputDraft.Write(text, files);
        }

        return text;
    }

    private static void WriteSystems(DraftText text, FleetLog log)
    {
        // A failure at the very instant of `since` would not count.
        Instant first = log.Systems.Values.Min(events => events.Min(e => e.Time));
        var times = new TimeReader(log.Fleet.TimeZone);
        string day = $"{times.LocalDay(first - new Duration(1)):yyyy-MM-dd}";
        if (times.ReadAlone(day, out _) is not null)
        {
            text.Comment(
                $"The first event, of {day}, is probably from an unset clock. Write 'since' and 'systems' by hand."
            );
            return;
        }

        text.Guess($"since: {day}", "when observation began; this is the day of the first event");
        bool differOnlyInCase = log.Systems.Keys.DistinctBy(name => Names.Loose(name)).Count() < log.Systems.Count;
        if (log.Systems.Count > MostListed || differOnlyInCase)
        {
            text.Comment("systems: register.csv    # list them all, or those that never failed are missed");
            return;
        }

        text.Comment("Add those that never failed: without them the rates come out too high.");
        text.List("systems", Names.InNaturalOrder(log.Systems.Keys));
    }
}
