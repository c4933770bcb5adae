using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Tests.Inference;

internal static class Tables
{
    public static TallyTable Of(Tally[] first, Tally[]? second = null, Tally[]? third = null) =>
        ByComponent([.. new[] { first, second, third }.OfType<Tally[]>()]);

    public static TallyTable ByComponent(Tally[][] components)
    {
        var table = new TallyTable(components.Length, components[0].Length);
        foreach ((int cell, Tally tally) in components.SelectMany(levels => levels).Index())
        {
            table[cell / table.Levels, cell % table.Levels] = tally;
        }

        return table;
    }
}
