using EsosStream.Formats.Records;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Drafting;

/// <summary>A table of what a plant has, with a row for each machine or each system. Its dates are no events.</summary>
internal sealed class AssetList
{
    private const string DateWords =
        "install installed installation commissioned commissioning purchase purchased acquired acquisition built "
        + "manufacture manufactured warranty baujahr inbetriebnahme einbaudatum";

    private const string MakeWords = "make maker manufacturer model kw rating capacity mtbf criticality hersteller";
    private const string SystemWords =
        "system station parent line location loc site plant building anlage standort area";

    private readonly List<RawColumn> left;

    private AssetList(RawLog table)
    {
        left = [.. table.Columns.Where(column => column.Distinct.Length > 0 && !column.HoldsTimes)];
        Kind = Take("fleet type class category kind typ", column => column.Filled == 1 && !column.HoldsMeasurements);
        Status = Take("status state", column => column.Distinct.Any(Vocabulary.SaysRetired));
        Count = Take("components pumps fans units machines quantity qty", column => column.Distinct.All(IsCount));
        RawColumn? group = Take(SystemWords, column => column.Filled == 1 && Largest(column) <= Fleet.MaxComponents);
        RawColumn? tag = Take("tag asset equipment", column => IsKey(column) && !column.IsNamed("description name"))
            ?? Take($"{PlaceGuess.MachineWords.Replace('|', ' ')} asset equipment id name", IsKey);
        if (group is not null && !IsKey(group))
        {
            (System, Tag) = (group, tag);
            Component = Take($"component position {PlaceGuess.MachineWords.Replace('|', ' ')}", IsPosition);
        }
        else
        {
            System = tag is null || Count is not null || group?.IsNamed("system") == true ? group ?? tag : tag;
        }
    }

    /// <summary>Null if no column names them.</summary>
    public RawColumn? System { get; }

    public RawColumn? Tag { get; }

    public RawColumn? Component { get; }

    /// <summary>How many components each system has, where a row is a system.</summary>
    public RawColumn? Count { get; }

    /// <summary>What sorts the rows into fleets.</summary>
    public RawColumn? Kind { get; }

    /// <summary>Null unless it says that some are retired.</summary>
    public RawColumn? Status { get; }

    /// <summary>The columns that have none of those meanings, and hold no dates.</summary>
    public IReadOnlyList<RawColumn> Others => left;

    /// <summary>Null if it may be a log: it speaks of trouble, has other times, or names a machine twice.</summary>
    public static AssetList? Of(RawLog table)
    {
        bool isDated = table.Columns.Any(IsAssetDate);
        bool IsOfLog(RawColumn column) =>
            Vocabulary.LikelyType(column.Name) is "failed"
            || Vocabulary.NamesLength(column.Name)
            || column.IsNamed("event censored censoring reason cause back")
            || (column.HoldsTimes && !IsAssetDate(column) && !column.IsNamed("last next"))
            || (!isDated && column.IsNamed("time hours life lifetime"));
        if (table.Columns.Any(column => IsOfLog(column) && !column.IsNamed("mtbf mttr")))
        {
            return null;
        }

        // Numbers that nothing explains may be the lives of components.
        var list = new AssetList(table);
        bool isPlain =
            isDated
            || table.Columns.Any(column => column.IsNamed(MakeWords))
            || !list.Others.Any(column => column.Mostly(value => Numbers.IsNumber(value)));
        return isPlain && list.System is not null && list.NamesEachOnce() ? list : null;
    }

    private static bool IsAssetDate(RawColumn column) =>
        column.IsNamed(DateWords)
        || Vocabulary.Words(column.Name) is ["in", "service", ..] or ["date", "in", "service"];

    private static bool IsKey(RawColumn column) => column.Distinct.Length == column.Values.Length;

    private static bool IsCount(string value) =>
        int.TryParse(value, out int count) && count is >= 1 and <= Fleet.MaxComponents;

    private static bool IsPosition(RawColumn column) =>
        column.Filled == 1 && column.Distinct.Length <= Fleet.MaxComponents;

    /// <summary>The most rows of one kind that share a value.</summary>
    private int Largest(params RawColumn[] columns) =>
        Enumerable
            .Range(0, columns[0].Values.Length)
            .Where(row => Status is null || !Vocabulary.SaysRetired(Status.Values[row]))
            .CountBy(row => string.Join('\n', columns.Append(Kind).Select(column => column?.Values[row])))
            .Select(same => same.Value)
            .DefaultIfEmpty()
            .Max();

    private bool NamesEachOnce() =>
        Component is null ? Tag is not null || IsKey(System!) : Largest(System!, Component) == 1;

    /// <summary>The column that has the earliest of these words in its name.</summary>
    private RawColumn? Take(string words, Predicate<RawColumn> fits)
    {
        RawColumn? found = Vocabulary
            .Set(words)
            .Select(word => left.Find(column => column.IsNamed(word) && fits(column)))
            .FirstOrDefault(column => column is not null);
        return found is not null && left.Remove(found) ? found : null;
    }
}
