using System.Globalization;
using Serilog;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace AggregationService.Api.Hosting;

/// <summary>
/// Structured logs: text on a terminal, and a JSON object a line elsewhere. They hold no bodies and no keys.
/// </summary>
internal static class Logging
{
    public static void AddLogging(this WebApplicationBuilder builder) =>
        builder.Services.AddSerilog(logging =>
        {
            logging
                .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
                // A failure to start is reported once, by the command line. With these off, requests also start no
                // trace of their own.
                .MinimumLevel.Override("Microsoft.Extensions.Hosting", LevelAlias.Off)
                .MinimumLevel.Override("Microsoft.AspNetCore.Hosting.Diagnostics", LevelAlias.Off);
            try
            {
                logging.ReadFrom.Configuration(builder.Configuration);
            }
            catch (InvalidOperationException failure)
            {
                throw new SettingException($"The settings under Serilog cannot be read: {failure.Message}");
            }

            if (Console.IsOutputRedirected)
            {
                logging.WriteTo.Console(new RenderedCompactJsonFormatter());
            }
            else
            {
                logging.WriteTo.Console(formatProvider: CultureInfo.InvariantCulture);
            }
        });
}
