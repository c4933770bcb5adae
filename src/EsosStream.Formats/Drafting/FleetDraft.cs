using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Drafting;

/// <summary>A fleet file made from a look at some logs or at an asset list, and what came of reading them with it.</summary>
/// <param name="Guesses">The lines that the user should check, each with its reason.</param>
/// <param name="Questions">Those that are still open. Until they are answered, the file is refused.</param>
/// <param name="Logs">The files that it reads as logs, and not as a register.</param>
public sealed record FleetDraft(
    string Text,
    IReadOnlyList<string> Guesses,
    IReadOnlyList<string> Questions,
    IReadOnlyList<string> Logs,
    Account Account
)
{
    /// <param name="folder">Where the draft will be saved.</param>
    /// <param name="ask">Gives an answer that the question accepts, or null.</param>
    /// <exception cref="InputException">No draft can be made that reads the files sensibly.</exception>
    public static FleetDraft Of(
        IReadOnlyList<string> paths,
        InputSettings settings,
        string folder,
        Func<Question, string?> ask,
        CancellationToken cancellation = default
    )
    {
        var interview = new Interview(ask);
        (string Path, RawLog Table)[] files =
        [
            .. paths.Distinct().Select(path => (path, Look(path, settings, cancellation))),
        ];
        if (files is [var only] && AssetList.Of(only.Table) is { } assets)
        {
            Instant now = Instant.From(DateTimeOffset.UtcNow);
            return OfAssets(new(assets, FromFolder(only.Path, folder), settings.TimeZone, now), folder, interview);
        }

        Dictionary<string, MappingGuess> logs = [];
        foreach ((string path, RawLog table) in files.Where(file => AssetList.Of(file.Table) is null))
        {
            if (
                TimeGuess.Of(table.Columns) is { } times
                && new MappingGuess(Path.GetFileName(path), table, times, interview) is { IsUsable: true } log
            )
            {
                logs[path] = log;
            }
        }

        if (logs.Count == 0)
        {
            return OfSystemTables(paths, settings, interview, Lack(files[0]), cancellation);
        }

        Plan plan = PlanOf(logs, Array.FindAll(files, file => !logs.ContainsKey(file.Path)), folder) with
        {
            TimeZone = settings.TimeZone,
        };
        (IReadOnlyList<FleetLog> Logs, Account Account) Try(DraftText draft) =>
            EventFiles.Load(
                [.. logs.Keys],
                FleetFile.Parse(draft.ToString(), Path.Join(folder, "the draft")),
                settings,
                cancellation
            );

        DraftText first = plan.Write(new(interview) { IsTrial = true });
        (IReadOnlyList<FleetLog> tried, Account account) = Try(first);
        plan = plan with { Tried = tried is [var own, ..] ? own : null, ReportsTurns = TagDraft.TellsTurns(first) };
        RequireSense(plan, account);
        DraftText text = plan.Write(new(interview));
        account = Try(plan.Write(new(interview) { IsTrial = true })).Account;
        if (text.Questions.Count > 0)
        {
            account = Unanswered(account, text);
        }
        else if (!plan.HasFailures)
        {
            const string None =
                "As drafted, no record is a failure, so no rate can be estimated. Give the log of failures too.";
            account = account with { Warnings = [.. account.Warnings, None] };
        }

        return new(text.ToString(), text.Guesses, text.Questions, [.. logs.Keys], account);
    }

    private static string FromFolder(string path, string folder) =>
        Path.IsPathRooted(path) ? path : Path.GetRelativePath(folder, path);

    private static FleetDraft OfAssets(AssetPlan plan, string folder, Interview interview)
    {
        DraftText text = plan.Write(new(interview));
        string trial = plan.Write(new(interview) { IsTrial = true }).ToString();
        FleetCatalog catalog = FleetFile.Parse(trial, Path.Join(folder, "the draft"));
        int rows = plan.List.System!.Values.Length;
        RecordCount[] systems =
        [
            .. catalog.Fleets.Select(fleet => new RecordCount(
                $"systems of {Names.Quote(fleet.Name)}",
                fleet.Systems.Count
            )),
        ];
        var account = new Account(Names.Printable(plan.Path, 300), rows, Ignored: 0, Rejected: 0)
        {
            Outcomes = systems,
            Notes = ["This is read as a list of assets, and none of its dates as a failure.", .. catalog.Notes],
            Warnings = catalog.Warnings,
        };
        return new(text.ToString(), [.. text.Guesses.Distinct()], text.Questions, Logs: [], account);
    }

    private static RawLog Look(string path, InputSettings settings, CancellationToken cancellation)
    {
        if (path == "-")
        {
            throw new InputException("A draft takes several looks at its log; save standard input to a file first.");
        }

        using var file = new InputFile(path, cancellation);
        RawLog log = new([]);
        file.Guard(() =>
        {
            file.Examine(settings.Encoding, _ => { });
            log = RawLog.Read(file);
        });
        return log;
    }

    /// <param name="others">The files that are no logs.</param>
    private static Plan PlanOf(
        Dictionary<string, MappingGuess> logs,
        (string Path, RawLog Table)[] others,
        string folder
    )
    {
        MappingGuess[] guesses = [.. logs.Values];
        if (
            Array.Find(guesses, log => log is { TellsStates: true, HoldsWarnings: false }) is not { } main
            && (main = Array.Find(guesses, log => log.TellsStates)) is null
        )
        {
            IEnumerable<string> readings = guesses[0].Tags?.Readings.Select(group => group.Match)
                ?? guesses[0].Readings.Select(column => column.Name);
            throw new InputException(
                $"{Names.Printable(guesses[0].File, 300)}: it seems to hold only readings ({Names.List(readings)}), and nothing that says "
                    + "when a component was out. Give the log of failures too."
            );
        }

        if (Array.Find(guesses, log => log.UnsplitPlace is not null) is { UnsplitPlace: { } place } unsplit)
        {
            throw new InputException(
                $"{Names.Printable(unsplit.File, 300)}: its tags name no system, but {Names.Quote(place.Name)} may, as in "
                    + $"{Names.Quote(place.Distinct[0])}. Write the mapping by hand, and take that apart with input.split."
            );
        }

        RegisterGuess? register = null;
        foreach ((string path, RawLog table) in others)
        {
            register = (register is null ? RegisterGuess.Of(FromFolder(path, folder), table, guesses) : null)
                ?? throw new InputException(
                    $"{Lack((path, table))} Nor is it the one register of the other files' systems."
                );
        }

        foreach (MappingGuess log in register?.Tag is null ? [] : guesses)
        {
            log.Place.TakeNamesForTags();
        }

        string? named = main.Fields.GetValueOrDefault(Field.Fleet)?.Distinct[0];
        return new(
            named is not null && Names.Fault(named) is null && !named.Contains('/', StringComparison.Ordinal)
                ? named
                : InputFile.StemOf(main.File) ?? "fleet",
            guesses,
            register
        );
    }

    private static void RequireSense(Plan plan, Account trial)
    {
        const string Remedy = "Write the mapping by hand; the manual's page on mappings shows how.";
        if (2 * trial.Rejected > trial.Records || plan.Tried is null)
        {
            throw new InputException(
                $"No draft was made, since the best guess rejects {trial.Rejected:N0} of {trial.Records:N0} records. "
                    + $"{string.Concat(trial.Rejections.Take(1))} {Remedy}"
            );
        }

        if (plan.IsMostlyOut)
        {
            throw new InputException(
                $"No draft was made: if the rows of {trial.Source} were outages, the components would be out most of the time. "
                    + $"If they are spells in service, the end of each is the time of its event. {Remedy}"
            );
        }
    }

    // The trial had to give the open codes some meaning, which is not to be shown as theirs.
    private static Account Unanswered(Account trial, DraftText text) =>
        trial with
        {
            Outcomes =
            [
                .. trial.Outcomes.GroupBy(
                    one => one.What.EndsWith(" events", StringComparison.Ordinal) ? "events" : one.What,
                    (what, all) => new RecordCount(what, all.Sum(one => one.Records))
                ),
            ],
            Values =
            [
                .. trial.Values.Select(seen =>
                    seen.Meaning is "removed" or "replaced" && text.IsOpen(seen.Value)
                        ? seen with
                        {
                            Meaning = "to be answered",
                        }
                        : seen
                ),
            ],
        };

    // A table with a row per system needs no mapping.
    private static FleetDraft OfSystemTables(
        IReadOnlyList<string> paths,
        InputSettings settings,
        Interview interview,
        string lack,
        CancellationToken cancellation
    )
    {
        try
        {
            (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(paths, null, settings, cancellation);
            if (logs is [var log])
            {
                DraftText text = new Plan(log.Fleet.Name, [])
                {
                    Inferred = log.Fleet,
                    TimeZone = settings.TimeZone,
                }.Write(new(interview));
                return new(text.ToString(), text.Guesses, text.Questions, paths, account);
            }
        }
        catch (InputException wrong)
        {
            throw new InputException($"{lack} {wrong.Message}", wrong);
        }

        throw new InputException(lack);
    }

    private static string Lack((string Path, RawLog Table) file) =>
        $"{Names.Printable(Path.GetFileName(file.Path), 300)}: nothing in it looks like "
        + (TimeGuess.Of(file.Table.Columns) is null ? "a time." : "the name of a system.");
}
