using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Fleets;

/// <summary>Reads what a route or a command asks about a fleet. Errors begin with the name of the parameter.</summary>
public static class Questions
{
    /// <summary>In time units; null for no text. A bare number is in them already.</summary>
    public static double? Length(TimeUnit unit, string? text, string name)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        double? seconds = Numbers.TryPlain(text, out double units) ? units * (int)unit : Lengths.InAnyForm(text.Trim());
        return seconds is >= 1e-3 and <= Lengths.Longest
            ? seconds / (int)unit
            : throw new InputException(
                $"{name} must be a length of time such as 48h or 90d, from 1 ms to 100 years, not {Names.Quote(text)}."
            );
    }

    /// <param name="taken">Each is a component, or several between commas; likewise <paramref name="back"/>.</param>
    public static Supposition Supposition(Fleet fleet, string[] taken, string[] back, string? horizon)
    {
        var known = new NameTable<int>(fleet.Components.Select((name, index) => (name, index)));
        int Find(string name) =>
            known.TryFind(name, out int component)
                ? component
                : throw new InputException(
                    $"{fleet.Name} has no component {Names.Quote(name)}, only {Names.List(fleet.Components)}."
                );
        ComponentSet SetOf(string[] names) =>
            ComponentSet.Of(
                names
                    .SelectMany(name =>
                        known.TryFind(name, out _) ? [name] : name.Split(',', StringSplitOptions.RemoveEmptyEntries)
                    )
                    .Select(Find)
            );
        return new(SetOf(taken), SetOf(back), Length(fleet.TimeUnit, horizon, "The horizon"));
    }
}
