using EsosStream.Formats.Records;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Fleets;

/// <summary>Reads what is known beforehand: a fleet's <c>prior</c>, and a system's <c>mtbf</c> and <c>mttr</c>.</summary>
internal static class PriorSection
{
    public static StatedPrior Read(Setting setting, TimeUnit unit)
    {
        Section keys = setting.Keys("mtbf", "mttr", "loadSharing", "failureToStart", "errorFactor");
        return new()
        {
            Mtbf = keys["mtbf"] is { } mtbf ? FleetSection.Length(mtbf, unit) : null,
            Mttr = keys["mttr"] is { } mttr ? FleetSection.Length(mttr, unit) : null,
            LoadSharing = keys["loadSharing"]?.Positive(),
            FailureToStart = keys["failureToStart"]
                ?.Number(chance => chance is > 0 and <= 0.5, "a probability above 0 and at most 0.5"),
            ErrorFactor = keys["errorFactor"]?.Number(factor => factor is >= 1.1 and <= 100, "a number from 1.1 to 100")
                ?? StatedPrior.UsualErrorFactor,
        };
    }

    /// <summary>A register's columns of these names arrive among the attributes, and are none.</summary>
    public static bool IsPrior(string attribute) => Is(attribute, "mtbf") || Is(attribute, "mttr");

    /// <summary>In time units; null if the system has no such column.</summary>
    public static double? Of(SystemEntry entry, string name, TimeUnit unit) =>
        entry
            .Attributes.Where(one => Is(one.Name.Name(), name))
            .Select(one => (double?)FleetSection.Length(one.Value, unit))
            .FirstOrDefault();

    private static bool Is(string key, string name) => Names.Loose(key) == Names.Loose(name);
}
