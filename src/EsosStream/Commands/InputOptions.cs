using System.CommandLine;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Commands;

/// <summary>The files, and the options that say how to read them, which fit, backtest and import share.</summary>
internal static class InputOptions
{
    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "Events as CSV, TSV, JSON, JSON Lines or xlsx, plain or in gzip; - is standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Argument<string[]> AnyFiles = new("FILE")
    {
        Description = Files.Description,
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option<string> Fleet = new("--fleet")
    {
        Description = "The fleet to read, and that of records that name none.",
        HelpName = "NAME",
    };

    private static readonly Option<string[]> Field = new("--field")
    {
        Description =
            "Where a field is, as in system=machineID. Repeatable. "
            + "The fields: fleet, system, component, type, time, date, until, untilDate, duration, dueBack, age, "
            + "retracted, revision, record.",
        HelpName = "FIELD=COLUMN",
    };

    private static readonly Option<string[]> Type = new("--type")
    {
        Description =
            "The type of records that give none, or what a code means, as in TRIP=failed or INFO=ignore. Repeatable.",
        HelpName = "[CODE=]TYPE",
    };

    private static readonly Option<string> TimeFormat = new("--time-format")
    {
        Description =
            "day-first, month-first, elapsed, spreadsheet or unix-days (day numbers), "
            + "or a pattern such as \"M/d/yyyy H:mm\".",
        HelpName = "FORMAT",
    };

    private static readonly Option<string> TimeZone = new("--time-zone")
    {
        Description = "The zone of times without an offset, such as Europe/Berlin.",
        HelpName = "ZONE",
    };
    private static readonly Option<string> ClockChange = Choice(
        "--clock-change",
        "How to read a local time that a clock change repeats or skips.",
        "reject",
        "earlier",
        "later"
    );
    private static readonly Option<bool> Gaps = new("--gaps")
    {
        Description = "In a table of x1, c1, x2, c2, ..., the times are the gaps between failures.",
    };
    private static readonly Option<string> Encoding = new("--encoding")
    {
        Description = "The code page of text that is not Unicode, such as windows-1251.",
        HelpName = "NAME",
    };
    private static readonly Option<string> Decimal = Choice(
        "--decimal",
        "The decimal mark, where a file leaves it open.",
        "point",
        "comma"
    );
    private static readonly Option<string[]> Sheet = new("--sheet")
    {
        Description = "A sheet of the workbook to read. Repeatable.",
        HelpName = "NAME",
    };
    private static readonly Option<bool> SkipRejected = new("--skip-rejected")
    {
        Description = "Rows that cannot be read are reported, but are no error.",
    };
    private static readonly Option<int?> FailsAt = new("--fails-at")
    {
        Description = "Without --fleets: how many components out take a system down.",
        HelpName = "N",
    };
    private static readonly Option<string> TimeUnit = Choice(
        "--time-unit",
        "Without --fleets: the unit of rates and of elapsed times.",
        "second",
        "minute",
        "hour",
        "day"
    );

    /// <param name="infersDesign">Whether the command works out the design when there is no fleet file.</param>
    public static void AddTo(Command command, bool infersDesign = true, bool needsFiles = true)
    {
        command.Add(needsFiles ? Files : AnyFiles);
        Option[] design = infersDesign ? [FailsAt, TimeUnit] : [];
        command.AddOptions([ConnectionOptions.Fleets, Fleet, .. design]);
        command.AddOptions(
            Field,
            Type,
            TimeFormat,
            TimeZone,
            ClockChange,
            Gaps,
            Encoding,
            Decimal,
            Sheet,
            SkipRejected
        );
    }

    /// <summary>For a command that works out the mapping: only what no file can tell.</summary>
    public static void AddFilesTo(Command command)
    {
        command.Add(Files);
        command.AddOptions(TimeZone, Encoding);
    }

    // The parser takes a mistyped option for one more file.
    public static string[] Paths(ParseResult parsed)
    {
        string[] paths = parsed.GetValue<string[]>(Files.Name) ?? [];
        if (Array.Find(paths, path => path is ['-', _, ..] && !File.Exists(path)) is { } unknown)
        {
            string command = parsed.CommandResult.Command.Name;
            throw new InputException(
                $"{Names.Quote(unknown)} is neither an option nor a file; see esos {command} --help."
            );
        }

        return paths;
    }

    public static FleetCatalog? Catalog(ParseResult parsed) =>
        parsed.Text(ConnectionOptions.Fleets) is { } path ? FleetFiles.Load(path) : null;

    public static bool SkipsRejected(ParseResult parsed) => parsed.GetValue(SkipRejected);

    public static InputSettings Settings(ParseResult parsed) =>
        new()
        {
            Fleet = parsed.GetValue(Fleet),
            Fields = parsed.GetValue(Field) ?? [],
            Types = parsed.GetValue(Type) ?? [],
            TimeFormat = parsed.GetValue(TimeFormat),
            TimeZone = parsed.GetValue(TimeZone),
            ClockChange = parsed.GetValue(ClockChange) is { } change
                ? Enum.Parse<ClockChange>(change, ignoreCase: true)
                : null,
            Gaps = parsed.GetValue(Gaps),
            Encoding = parsed.GetValue(Encoding),
            DecimalMark = parsed.GetValue(Decimal) switch
            {
                null => null,
                "comma" => ',',
                _ => '.',
            },
            Sheets = parsed.GetValue(Sheet) ?? [],
            FailsAt = parsed.GetValue(FailsAt),
            TimeUnit = parsed.GetValue(TimeUnit) is { } unit ? Enum.Parse<TimeUnit>(unit, ignoreCase: true) : null,
        };

    private static Option<string> Choice(string name, string description, params string[] words) =>
        new Option<string>(name) { Description = description }.AcceptOnlyFromAmong(words);
}
