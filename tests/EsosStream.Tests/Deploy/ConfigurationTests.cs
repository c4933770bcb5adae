using EsosStream.Embedded;
using EsosStream.Testing;
using YamlDotNet.RepresentationModel;

namespace EsosStream.Tests.Deploy;

/// <summary>Each file in deploy/ is judged by the program that will read it.</summary>
public sealed class ConfigurationTests
{
    [Theory]
    [InlineData("promtool", "test", "rules", "deploy/prometheus/rules.test.yml")]
    [InlineData("promtool", "check", "config", "deploy/prometheus/prometheus.yml")]
    [InlineData("amtool", "check-config", "deploy/alertmanager/alertmanager.yml")]
    public async Task Its_own_checker_accepts_it(params string[] command) =>
        Assert.Contains("SUCCESS", await RunAsync(command));

    [Fact]
    public async Task Compose_publishes_on_loopback_alone_checks_health_and_mounts_files_that_exist()
    {
        string[] compose = Programs.Find("docker-compose") is null ? ["docker", "compose"] : ["docker-compose"];
        YamlStream resolved = [];
        resolved.Load(new StringReader(await RunAsync([.. compose, "--profile", "demo", "config"])));

        YamlMappingNode services = (YamlMappingNode)resolved.Documents[0].RootNode["services"];
        Assert.Equal(
            ["alertmanager", "esos", "grafana", "kafka", "plant", "postgres", "prometheus"],
            services.Select(service => $"{service.Key}").Order()
        );
        Assert.All(services.Children.Values, service => Assert.NotNull(service["healthcheck"]));
        Assert.Equal("demo", $"{services["plant"]["profiles"][0]}");

        YamlNode[] ports = [.. Entries("ports")];
        Assert.Equal(5, ports.Length);
        Assert.All(ports, port => Assert.Contains("127.0.0.1", $"{port}"));

        // Compose 1 writes a mount as source:target, and Compose 2 as a mapping.
        string[] mounted =
        [
            .. Entries("volumes")
                .Select(mount => mount is YamlMappingNode ? $"{mount["source"]}" : $"{mount}".Split(':')[0])
                .Where(Path.IsPathRooted),
        ];
        Assert.NotEmpty(mounted);
        Assert.All(mounted, source => Assert.True(Path.Exists(source)));

        IEnumerable<YamlNode> Entries(string key) =>
            services
                .Children.Values.Cast<YamlMappingNode>()
                .Where(service => service.Children.ContainsKey(key))
                .SelectMany(service => (YamlSequenceNode)service[key]);
    }

    private static async Task<string> RunAsync(string[] command)
    {
        ProcessResult result = await ChildProcess.RunAsync(
            new(command[0], command[1..]) { WorkingDirectory = Repository.Root }
        );
        Assert.True(result.ExitCode == 0, result.Output + result.Error);
        return result.Output;
    }
}
