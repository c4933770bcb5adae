using System.Diagnostics;
using System.Xml.Linq;
using EsosStream.Monitoring.Sites;
using EsosStream.Testing.Answers;

namespace EsosStream.Monitoring.Tests.Sites;

/// <summary>Random sites with members that recur, against the fault-tree tool SCRAM.</summary>
public sealed class ScramTests
{
    private const int Members = 9;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task The_risk_without_repairs_and_the_cuts_are_those_of_the_fault_tree(int seed)
    {
        var random = new Random(seed);
        double[] lives = [.. Enumerable.Range(0, Members).Select(_ => 500 + (5000 * random.NextDouble()))];
        XElement tree = new("define-fault-tree", new XAttribute("name", "site"));
        Site site = SiteAnswers.SiteOf(Grow(tree, "top", depth: 2, random), Members);
        tree.Add(
            lives.Select(
                (life, member) =>
                    new XElement(
                        "define-basic-event",
                        new XAttribute("name", $"m{member}"),
                        new XElement("float", new XAttribute("value", 1 - Math.Exp(-TruePlant.Horizon / life)))
                    )
            )
        );
        MemberState StateOf(SiteMember member) =>
            SiteAnswers.MemberOf(
                SiteAnswers.ModelOf(new("single", [lives[int.Parse(member.System[1..], null)]], FailsAt: 1))
            );

        var report = SiteReport.Of(new(site, [.. site.Members.Select(StateOf)], new(1)));

        XElement result = await SolveAsync(tree);
        Assert.Equal(1, report.Risk.AtEstimates!.Value / (double)result.Attribute("probability")!, 1e-5);
        Assert.Equal(1, report.Risk.Probability!.Value / (double)result.Attribute("probability")!, 1e-3);
        XElement[] cuts =
        [
            .. result.Elements("product").OrderByDescending(cut => (double)cut.Attribute("probability")!).Take(10),
        ];
        Assert.Equal(
            cuts.Select(cut => string.Join(' ', cut.Elements().Select(one => (string)one.Attribute("name")!).Order())),
            report.Cuts.Select(cut => string.Join(' ', cut.Members.Select(member => member.Split('/')[1]).Order()))
        );
        Assert.All(cuts.Zip(report.Cuts), pair =>
            Assert.Equal((double)pair.First.Attribute("contribution")!, pair.Second.Share, 1e-3)
        );
    }

    /// <summary>Adds a gate to the tree, and returns the same group as a site has it.</summary>
    private static Need Grow(XElement tree, string name, int depth, Random random)
    {
        int count = random.Next(3, 5);
        int needed = random.Next(1, count + 1);
        string[] parts =
            depth == 0
                ?
                [
                    .. Enumerable
                        .Range(0, Members)
                        .OrderBy(_ => random.Next())
                        .Take(count)
                        .Select(member => $"m{member}"),
                ]
                : [.. Enumerable.Range(0, count).Select(part => $"{name}_{part}")];
        XElement gate = needed switch
        {
            1 => new("and"),
            _ when needed == count => new("or"),
            _ => new("atleast", new XAttribute("min", count - needed + 1)),
        };
        gate.Add(parts.Select(part => new XElement(depth == 0 ? "basic-event" : "gate", new XAttribute("name", part))));
        tree.Add(new XElement("define-gate", new XAttribute("name", name), gate));
        return Need.Group(
            needed,
            Array.ConvertAll(parts, part =>
                depth == 0 ? Need.One(int.Parse(part[1..], null)) : Grow(tree, part, depth - 1, random)
            )
        );
    }

    private static async Task<XElement> SolveAsync(XElement tree)
    {
        string model = Path.GetTempFileName();
        new XElement("opsa-mef", tree).Save(model);
        using Process scram = Process.Start(
            new ProcessStartInfo("scram", ["--bdd", "--probability", "true", model]) { RedirectStandardOutput = true }
        )!;
        string report = await scram.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);
        File.Delete(model);
        return XDocument.Parse(report).Descendants("sum-of-products").Single();
    }
}
