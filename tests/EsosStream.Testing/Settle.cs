namespace EsosStream.Testing;

/// <summary>Whether a test's fleets wait for old events, as users' fleets do unless told otherwise.</summary>
public enum Settle
{
    Never,
    Default,
}

public static class SettleSetting
{
    /// <param name="fleets">A fleet file in which <c>settle: 0</c> comes last in each fleet's alerts.</param>
    public static string Apply(this Settle settle, string fleets)
    {
        const string Never = "settle: 0}";
        if (!fleets.Contains(Never, StringComparison.Ordinal))
        {
            throw new ArgumentException($"The fleet file has no '{Never}'.", nameof(fleets));
        }

        return settle == Settle.Never ? fleets : fleets.Replace($", {Never}", "}").Replace(Never, "}");
    }
}
