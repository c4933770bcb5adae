using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Registers;

/// <summary>What each column of a register means.</summary>
internal sealed class RegisterColumns
{
    /// <summary>Under <c>columns</c>, says that no column has this meaning, whatever its name.</summary>
    public const string NoColumn = "none";

    private readonly RegisterTable table;
    private readonly Dictionary<string, int> known = [];

    public RegisterColumns(RegisterSection section, RegisterTable table, bool fleetHasLoad)
    {
        this.table = table;
        string[] header = table.Header.Cells;

        // A column that the fleet file gives a meaning does not keep that of its name too.
        foreach (string column in RegisterSection.Columns.OrderBy(column => section.NameOf(column) is null))
        {
            if (section.Find(column, header) is >= 0 and int index && !known.ContainsValue(index))
            {
                if (section.NameOf(column) is not null || !OnlySharesName(column, index))
                {
                    known[column] = index;
                }
            }
            else if (section.NameOf(column) is { } stated && (stated.Text() != NoColumn || column == "system"))
            {
                throw NoSuchColumn(stated);
            }
        }

        // With no capacities to meet it, a column called Demand is an attribute like any other.
        if (!fleetHasLoad && !known.ContainsKey("capacities") && section.NameOf("demand") is null)
        {
            known.Remove("demand");
        }

        int[] others =
        [
            .. Enumerable.Range(0, header.Length).Where(index => header[index].Length > 0).Except(known.Values),
        ];
        Attributes = section.Attributes is { } chosen
            ? [.. chosen.Select(ColumnNamed).Union(others.Where(column => PriorSection.IsPrior(header[column])))]
            : others;
        foreach (int column in known.Values.Concat(Attributes))
        {
            if (header.Count(other => RegisterSection.IsNamed(other, header[column])) > 1)
            {
                throw table.At(table.Header, column).Wrong("two columns have this name; rename or remove one");
            }

            if (RegisterSection.IsNamed(header[column], "turns") || RegisterSection.IsNamed(header[column], "dormancy"))
            {
                throw table
                    .At(table.Header, column)
                    .Wrong("this holds for a whole fleet, so it belongs in the fleet file");
            }
        }

        if (!known.ContainsKey("system"))
        {
            throw table
                .At(table.Header, section.Find("system", header))
                .Wrong("the column cannot name the systems and something else too");
        }
    }

    public int[] Attributes { get; }

    public bool HasRowPerComponent => this["tag"] >= 0 || this["component"] >= 0;

    public bool IsDated => this["from"] >= 0 || this["until"] >= 0;

    /// <summary>Where one of <see cref="RegisterSection.Columns"/> is, or -1.</summary>
    public int this[string column] => known.GetValueOrDefault(column, -1);

    public int ColumnNamed(Setting name) =>
        Array.FindIndex(table.Header.Cells, cell => RegisterSection.IsNamed(cell, name.Text())) is >= 0 and int index
            ? index
            : throw NoSuchColumn(name);

    // Asset lists have a Duty of Assist or Standby, and a Consequence of High or Low. A pipe is From MH12.
    private bool OnlySharesName(string column, int index) =>
        table.Rows.Any(row => !row[index].IsBlank)
        && column switch
        {
            "duty" or "consequence" or "demand" => !table.Rows.Any(row => row[index].Text.ContainsAnyInRange('0', '9')),
            "from" or "until" => !table.Rows.Any(row =>
                row[index].Text is [>= '0' and <= '9', _, _, _, ..] || WrittenTime.Parse(row[index].Text) is not null
            ),
            _ => false,
        };

    private InputException NoSuchColumn(Setting name) =>
        name.Wrong(
            $"the register has no column {Names.Quote(name.Text())} to "
                + $"spare{Names.Suggest(name.Text(), table.Header.Cells)}; "
                + $"it has {Names.List(table.Header.Cells)}"
        );
}
