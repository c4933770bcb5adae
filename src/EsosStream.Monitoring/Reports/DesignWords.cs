using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Reports;

/// <summary>A fleet's design in words.</summary>
public static class DesignWords
{
    private const int MostDesigns = 6;

    /// <summary>
    /// One phrase for each design, the commonest first; that of the fleet alone if no system has its own.
    /// </summary>
    public static IEnumerable<string> Sizes(Fleet fleet)
    {
        (string Words, int Systems)[] sizes =
        [
            .. fleet
                .Systems.CountBy(system => Size(fleet.DesignOf(system)))
                .OrderByDescending(size => size.Value)
                .ThenBy(size => size.Key, StringComparer.Ordinal)
                .Select(size => (size.Key, size.Value)),
        ];
        IEnumerable<string> named = sizes
            .Take(MostDesigns)
            .Select(size => $"{size.Systems:N0} {(size.Systems == 1 ? "is" : "are")} {size.Words}");
        return sizes.Length > MostDesigns
            ? named.Append($"{sizes.Skip(MostDesigns).Sum(size => size.Systems):N0} have other designs")
            : named;
    }

    /// <summary>Such as "down with 2 of 3 out (2 run at once)".</summary>
    public static string Size(Design design) =>
        Down(design, $"{design.LineUp.Count}") + (design.Duty < design.LineUp.Count ? $" ({Duty(design)})" : "");

    /// <summary>Such as "down with 2 of a, b, c out".</summary>
    public static string Down(Design design, string components) =>
        design.Load is { } load
            ? $"down with less than {load.Demand:G6} of "
                + $"{string.Join(" + ", design.LineUp.Select(one => $"{load.Capacities[one]:G6}"))} in"
            : $"down with {design.FailsAt} of {components} out";

    public static string Duty(Design design) =>
        design.Duty switch
        {
            0 => "none runs until it is called",
            1 => "1 runs at once",
            _ => $"{design.Duty} run at once",
        };

    /// <summary>How the standbys of a fleet that has some behave.</summary>
    public static string Turns(Design design)
    {
        string turns = design.Turns switch
        {
            not Fleets.Turns.Reported when design.OnlyStandsBy => "all stand by",
            Fleets.Turns.Order => "the first that are in run",
            Fleets.Turns.Reported => "events say which run",
            _ => "those that are in take even turns",
        };
        return design.Dormancy == 0
            ? $"{turns}, and a standby does not wear"
            : $"{turns}, and a standby wears at {design.Dormancy:G3} of the pace";
    }
}
