using System.Text.RegularExpressions;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Kafka;

/// <summary>The names of one installation's topics.</summary>
public sealed partial class Topics
{
    /// <param name="prefix">Null for the usual one.</param>
    public Topics(string? prefix) =>
        Prefix =
            prefix is null || PrefixForm().IsMatch(prefix)
                ? prefix ?? "esos"
                : throw new InputException(
                    "--topic-prefix may have up to 200 letters, digits, dots, dashes and underscores."
                );

    public static Topics Usual { get; } = new(prefix: null);

    public string Prefix { get; }

    public string Events => $"{Prefix}.events";

    public string Alerts => $"{Prefix}.alerts";

    public string Rejected => $"{Prefix}.events.rejected";

    /// <exception cref="InputException">A fleet would read what the service writes.</exception>
    public string[] Consumed(FleetCatalog catalog) =>
        catalog.Topics.FirstOrDefault(topic => topic == Alerts || topic == Rejected) is { } own
            ? throw new InputException($"The service writes to {own}, so no fleet can read events from it.")
            : [.. catalog.Topics.Prepend(Events).Distinct()];

    [GeneratedRegex(@"^[A-Za-z0-9._-]{1,200}\z")]
    private static partial Regex PrefixForm();
}
