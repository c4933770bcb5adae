using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tables;

/// <summary>A row that may be the header.</summary>
internal sealed class Columns
{
    public const int None = -1;

    private readonly string table;

    public Columns(Row row, FieldPaths paths, IReadOnlyList<SoughtNames> fleets, string table)
    {
        Row = row.Uncommented;
        Names = Array.ConvertAll(Row.Cells, cell => Records.Names.Loose(cell.ReplaceLineEndings(" ")));
        Slots = Array.ConvertAll(Names, paths.SlotOf);
        (Paths, Fleets, this.table) = (paths, fleets, table);
    }

    public Row Row { get; }

    public FieldPaths Paths { get; }

    /// <summary>Whatever their case and spacing.</summary>
    public string[] Names { get; }

    public int[] Slots { get; }

    public IReadOnlyList<SoughtNames> Fleets { get; }

    /// <summary>
    /// The column of a field under some fleet's name for it or else its standard name, or <see cref="None"/>.
    /// </summary>
    public int Of(Field field) =>
        Fleets
            .Select(fleet => fleet.Fields.SlotOf(field))
            .Append(field < Field.UntilDate ? (int)field : FieldPaths.NoSlot)
            .Where(slot => slot != FieldPaths.NoSlot)
            .Select(slot => Array.IndexOf(Slots, slot))
            .FirstOrDefault(column => column != None, None);

    /// <summary>Whether a column holds the field, or a mapping makes it.</summary>
    public bool Has(Field field) => Of(field) != None || Fleets.Any(fleet => fleet.Fields.Rules.Gives(field, Slots));

    public bool HoldsSamples() => Has(Field.Tag) || Enumerable.Range(0, Names.Length).Any(IsTag);

    /// <summary>Whether a column's name is a tag that some mapping reads.</summary>
    public bool IsTag(int column) =>
        Fleets.Any(fleet => fleet.Tags is { NamesAreTags: true } tags && tags.Find(Row.Cells[column]).Length > 0);

    /// <summary>Refuses a header in which one of these columns has a namesake.</summary>
    public void RequireDistinct(IEnumerable<int> used)
    {
        Dictionary<string, int> counts = Names.CountBy(name => name).ToDictionary();
        foreach (int column in used.Where(column => column != None && Names[column].Length > 0))
        {
            if (counts[Names[column]] > 1)
            {
                throw Wrong($"two columns are named {Records.Names.Quote(Row.Cells[column])}; rename or remove one");
            }
        }
    }

    /// <summary>Says what this row lacks to be a header.</summary>
    public InputException NoHeader(Row[] below)
    {
        if (
            !Has(Field.Component)
            && Fleets.All(fleet => fleet.Tags is null)
            && SampleSigns.OfWide(Row, below) is { } samples
        )
        {
            return Wrong(samples);
        }

        string found = Records.Names.List(Row.Cells.Where(cell => cell.Length > 0));
        if (Fleets is [{ Tags.NamesAreTags: true } sampled, ..] && !HoldsSamples() && !Has(Field.System))
        {
            string patterns = Records.Names.List(sampled.Fields.Mapping.Tags.Select(rule => rule.Match));
            return Wrong($"no column matches an entry of input.tags ({patterns}); the columns are {found}");
        }

        bool HasColumn(string component) => Names.Contains(Records.Names.Loose(component));
        IReadOnlyList<string> components = Fleets
            .Select(fleet => fleet.Components ?? [])
            .FirstOrDefault(names => names.Any(HasColumn), []);
        string[] unmatched = [.. components.Where(name => !HasColumn(name))];
        if (unmatched.Length > 0)
        {
            return Wrong(
                "a table of failure times needs a column for every component, "
                    + $"and has none for {Records.Names.List(unmatched)}; its columns are {found}"
            );
        }

        Field[] needed = HoldsSamples() ? [Field.Time] : [Field.System, Field.Time, Field.Component];
        string[] missing = [.. needed.Where(field => !Has(field)).Select(FieldPaths.NameOf)];
        string flags = string.Join(' ', missing.Select(field => $"--field {field}=COLUMN"));
        return Wrong(
            $"no column is named {string.Join(", none ", missing.Select(ExpectedNames))}; the columns are {found}. "
                + $"Say which is which with {flags}, or under the fleet's input.fields; esos init guesses them"
        );
    }

    public InputException Wrong(string why) => new($"{table} {Row.Number}: {why}.");

    private string ExpectedNames(string field)
    {
        IEnumerable<string> names = Fleets
            .Select(fleet => FieldPaths.SourcesOf(fleet.Fields.Mapping, field).FirstOrDefault(field))
            .Distinct()
            .Take(3);
        return string.Join(
            " or ",
            names.Select(name => Records.Names.Quote(name) + Records.Names.Suggest(name, Row.Cells))
        );
    }
}
