using EsosStream.Formats.Records;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Fleets;

/// <summary>The keys <c>capacities</c> and <c>demand</c>, of a fleet or of one system.</summary>
internal static class LoadSection
{
    /// <summary>A forecast follows how many of each size are out, so its work grows with the ways to count that.</summary>
    private const int MostWays = 512;

    /// <param name="design">With the load of its fleet, if it is a system's.</param>
    /// <param name="capacities">By component; null if none is given.</param>
    /// <param name="whole">The place to name if a key is missing.</param>
    public static Design Read(Design design, Setting?[]? capacities, Setting? demand, Setting? failsAt, Setting whole)
    {
        if (capacities is null && demand is null && (failsAt is not null || design.Load is null))
        {
            return design with { Load = null };
        }

        if (failsAt is not null)
        {
            throw failsAt.Wrong("capacities and demand take the place of failsAt, so give one or the other");
        }

        double[] sizes = new double[design.Components.Count];
        Setting? stated = capacities?.FirstOrDefault(one => one is not null);
        foreach ((int component, string name) in design.Components.Index())
        {
            if (design.Fitted.Contains(component))
            {
                sizes[component] = capacities?[component]?.Number(
                    size => size is >= 1e-6 and <= 1e15,
                    "a capacity from 1e-6 to 1e15"
                )
                    ?? design.Load?.Capacities[component]
                    ?? throw (stated ?? demand ?? whole).Wrong($"'capacities' gives none for {Names.Quote(name)}");
            }
            else if (capacities?[component] is { } stray)
            {
                throw stray.Wrong($"{Names.Quote(name)} is not among this system's components");
            }
        }

        double wanted = demand?.Positive()
            ?? design.Load?.Demand
            ?? throw (stated ?? whole).Wrong("capacities need a 'demand'");
        Design loaded = design.Carrying(new(sizes, wanted));
        if (loaded.IsDown(ComponentSet.Empty))
        {
            throw (demand ?? stated ?? whole).Wrong(
                $"the demand of {wanted:G6} is above the whole capacity, {sizes.Sum():G6}"
            );
        }

        if (!loaded.IsDown(loaded.Fitted))
        {
            throw (demand ?? stated ?? whole).Wrong(
                $"the demand of {wanted:G6} is next to nothing beside the capacities"
            );
        }

        double ways = sizes
            .Where(size => size > 0)
            .CountBy(size => size)
            .Aggregate(1.0, (all, alike) => all * (alike.Value + 1));
        return ways <= MostWays
            ? loaded
            : throw (stated ?? whole).Wrong(
                $"there are {ways:N0} ways to count how many of each capacity are out, and at most {MostWays} can be followed; "
                    + "give components that are nearly alike the same capacity"
            );
    }
}
