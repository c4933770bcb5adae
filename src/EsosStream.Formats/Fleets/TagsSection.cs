using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Fleets;

/// <summary>One entry of <c>input.tags</c>.</summary>
internal static class TagsSection
{
    public static IReadOnlyList<string> Keys { get; } =
    ["match", "values", "system", "component", "silence", "compute", "reading", "code"];

    public static TagRule Read(Setting setting)
    {
        Section keys = setting.Keys(Keys);
        Setting match = keys.Required("match");
        bool isPlainName = !match.IsMapping && !match.Name().AsSpan().ContainsAny('{', '}');
        if (keys["reading"] is not null && keys["values"] is { } both)
        {
            throw both.Wrong("an entry has 'values' or 'reading'; write two entries with one pattern to have both");
        }

        return new(
            isPlainName ? match.Name() : InputSection.Pattern(match, ["system", "component"]),
            keys["reading"] is null ? Values(keys.Required("values")) : [],
            keys["system"]?.Name(),
            keys["component"]?.Name(),
            keys["silence"] is { } silence ? Silence(silence) : null
        )
        {
            Compute = keys["compute"] is { } compute ? FormulaOfValue(compute) : null,
            Reading = keys["reading"]?.Name(),
            Code = keys["code"]?.Name(),
        };
    }

    private static string FormulaOfValue(Setting setting) =>
        new Formula(InputSection.FormulaIn(setting)).Inputs is ["value"]
            ? setting.Text()
            : throw setting.Wrong("this formula reads the sample's value and nothing else, as in \"bit(value, 3)\"");

    private static string Silence(Setting setting) =>
        Names.Loose(setting.Text()) == TagRule.Never ? TagRule.Never : InputSection.Length(setting);

    private static Dictionary<string, string> Values(Setting setting)
    {
        Dictionary<string, string> values = [];
        HashSet<string> seen = [];
        foreach ((Setting value, Setting meaning) in setting.Entries())
        {
            if (ValueTable.Fault(value.Name()) is { } fault)
            {
                throw value.Wrong(fault);
            }

            if (!seen.Add(ValueTable.Canonical(value.Name())))
            {
                throw value.Wrong("the value is given twice; true, 1 and 1.0 are one");
            }

            values[value.Name()] = meaning.Word([.. EventTypes.Meanings.Except(["heartbeat", "reading"])]);
        }

        EventType[] types = [.. values.Values.Select(EventTypes.Parse).OfType<EventType>().Except([EventType.Warning])];
        if (types.Length == 0 && values.ContainsValue(EventTypes.Name(EventType.Warning)))
        {
            return values;
        }

        if (types.Length < 2)
        {
            throw setting.Wrong("only a change is an event, so two types are needed, as in {0: repaired, 1: failed}");
        }

        return types.DistinctBy(Event.NeedsComponent).Count() == 1
            ? values
            : throw setting.Wrong(
                "some types are of a component and some of the whole system; write an entry for each"
            );
    }
}
