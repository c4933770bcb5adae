using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Fleets;

/// <summary>A fleet's keys <c>effects</c> and <c>together</c>.</summary>
internal static class EffectsSection
{
    private static readonly string[] Kinds =
    [
        "systems",
        "date",
        "wear",
        "together",
        "attributes",
        "condition",
        "recent",
    ];

    public static EffectSettings Read(Section keys)
    {
        var usual = new EffectSettings();
        return new()
        {
            Kinds = keys["effects"] is { } effects ? ReadKinds(effects) : usual.Kinds,
            Together = keys["together"] is { } window ? TimeSpan.FromSeconds(window.Seconds()) : usual.Together,
        };
    }

    private static EffectKinds ReadKinds(Setting setting)
    {
        if (!setting.IsList)
        {
            return Parse(setting.Word(["none", "all", .. Kinds]));
        }

        return setting.Items().Aggregate(EffectKinds.None, (kinds, item) => kinds | Parse(item.Word(Kinds)));
    }

    private static EffectKinds Parse(string word) => Enum.Parse<EffectKinds>(word, ignoreCase: true);
}
