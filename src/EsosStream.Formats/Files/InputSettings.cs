using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Files;

/// <summary>The flags that say how to read files. They go before what the fleet file says.</summary>
public sealed record InputSettings
{
    /// <summary>The fleet of records that name none.</summary>
    public string? Fleet { get; init; }

    /// <summary>Each is FIELD=COLUMN.</summary>
    public IReadOnlyList<string> Fields { get; init; } = [];

    /// <summary>Each is CODE=TYPE, or the TYPE of records that give none.</summary>
    public IReadOnlyList<string> Types { get; init; } = [];

    public string? TimeFormat { get; init; }

    public string? TimeZone { get; init; }

    public ClockChange? ClockChange { get; init; }

    /// <summary>Whether a sequence table holds the times between failures.</summary>
    public bool Gaps { get; init; }

    public string? Encoding { get; init; }

    public char? DecimalMark { get; init; }

    public IReadOnlyList<string> Sheets { get; init; } = [];

    /// <summary>For an inferred design only.</summary>
    public int? FailsAt { get; init; }

    /// <summary>For an inferred design only.</summary>
    public TimeUnit? TimeUnit { get; init; }

    internal FleetCatalog Over(FleetCatalog catalog) =>
        new(catalog.Fleets.Select(fleet => (Over(fleet), Over(catalog.InputOf(fleet)))));

    internal InputMapping Over(InputMapping mapping)
    {
        Dictionary<string, string> fields = new(mapping.Fields),
            types = new(mapping.Types);
        HashSet<string> given = [];
        foreach (string flag in Fields)
        {
            string[] parts = flag.Split('=', 2, StringSplitOptions.TrimEntries);
            string field = Names.Loose(parts[0]);
            if (parts is not [_, { Length: > 0 }] || !FieldPaths.FieldNames.Contains(field) || !given.Add(field))
            {
                throw new InputException(
                    $"--field {Names.Quote(flag)}: write FIELD=COLUMN, once for each field; the fields are {string.Join(", ", FieldPaths.FieldNames)}{Names.Suggest(parts[0], FieldPaths.FieldNames.Except(given))}."
                );
            }

            fields[field] = parts[1];
        }

        string? type = null;
        foreach (string flag in Types)
        {
            int split = flag.LastIndexOf('=');
            string meaning = Names.Loose(flag.AsSpan(split + 1));
            if (split == 0 || (split < 0 && type is not null) || !EventTypes.Meanings.Contains(meaning))
            {
                throw new InputException(
                    $"--type {Names.Quote(flag)}: write one TYPE, or CODE=TYPE for each code; the types are {string.Join(", ", EventTypes.Meanings)}."
                );
            }

            if (split < 0)
            {
                type = meaning;
            }
            else
            {
                string code = flag[..split].Trim();
                types.Remove(
                    types.Keys.FirstOrDefault(known =>
                        mapping.Types.ContainsKey(known) && Names.Loose(known) == Names.Loose(code)
                    ) ?? code
                );
                types[code] = meaning;
            }
        }

        return new TimeFormat(TimeFormat).Fault() is { } fault
            ? throw new InputException($"--time-format {Names.Quote(TimeFormat)} {fault}.")
            : mapping with
            {
                Fields = fields,
                Types = types,
                Type = type ?? mapping.Type,
                TimeFormat = TimeFormat ?? mapping.TimeFormat,
                ClockChange = ClockChange ?? mapping.ClockChange,
            };
    }

    private Fleet Over(Fleet fleet) =>
        TimeZone is null
            ? fleet
            : fleet with
            {
                TimeZone = LocalClock.FindZone(TimeZone)
                    ?? throw new InputException(
                        $"--time-zone {Names.Quote(TimeZone)} is not a time zone such as Europe/Berlin, America/Denver or UTC."
                    ),
            };
}
