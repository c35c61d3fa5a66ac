// Command latency times round trips to a Unix socket for bench/run.py, or with -floor serves an
// empty fasthttp handler, which is the least that a round trip with the same body can take.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/client"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

func check[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// sender sends the k-th request, and waits for its answer.
type sender func(k int)

func main() {
	floor := flag.Bool("floor", false, "serve the empty handler")
	kind := flag.String("type", "application/octet-stream", "the bodies' content type, or go for the Go client")
	duration := flag.Duration("for", time.Second, "how long to send for")
	rate := flag.Float64("rate", 0, "requests a second in all; 0 sends each as soon as the last is answered")
	connections := flag.Int("connections", 1, "how many connections take turns")
	flag.Parse()
	if *floor {
		server := fasthttp.Server{Handler: func(*fasthttp.RequestCtx) {}, MaxRequestBodySize: 1 << 30, ReadBufferSize: 64 << 10}
		log.Fatal(server.ListenAndServeUNIX(flag.Arg(0), 0o600))
	}
	var senders []sender
	for range *connections {
		if *kind == "go" {
			senders = append(senders, goClient(flag.Arg(0), flag.Args()[1:]))
		} else {
			senders = append(senders, plainClient(flag.Arg(0), flag.Args()[1:], *kind))
		}
		senders[len(senders)-1](0)
	}
	var times []float64
	if *rate == 0 {
		times = backToBack(senders[0], *duration)
	} else {
		times = steadily(senders, *duration, *rate)
	}
	slices.Sort(times)
	at := func(share float64) float64 { return times[int(share*float64(len(times)))] }
	check(0, json.NewEncoder(os.Stdout).Encode([]float64{at(0.5), at(0.99), at(0.999)}))
}

func goClient(socket string, files []string) sender {
	var problems []matrix.Matrix
	for _, file := range files {
		problems = append(problems, check(mmio.View(check(os.ReadFile(file)))).Matrix)
	}
	daemon := client.New(socket)
	return func(k int) { check(daemon.Solve(context.Background(), problems[k%len(problems)], assign.Options{})) }
}

// plainClient sleeps until its answer comes.
func plainClient(socket string, files []string, kind string) sender {
	var requests [][]byte
	for _, file := range files {
		const head = "POST /v1/solve HTTP/1.1\r\nHost: kmd\r\nContent-Type: %s\r\nAccept: %[1]s\r\nContent-Length: %d\r\n\r\n%s"
		body := check(os.ReadFile(file))
		requests = append(requests, fmt.Appendf(nil, head, kind, len(body), body))
	}
	conn := check(net.Dial("unix", socket))
	reader, response := bufio.NewReader(conn), new(fasthttp.Response)
	return func(k int) {
		check(conn.Write(requests[k%len(requests)]))
		if check(0, response.Read(reader)); response.StatusCode() != fasthttp.StatusOK {
			log.Fatalf("status %d: %s", response.StatusCode(), response.Body())
		}
	}
}

func backToBack(send sender, duration time.Duration) (seconds []float64) {
	for began := time.Now(); time.Since(began) < duration || len(seconds) < 10; {
		start := time.Now()
		send(len(seconds))
		seconds = append(seconds, time.Since(start).Seconds())
	}
	return seconds
}

// steadily times each request from when it was due, so that one which is held up by the last counts.
func steadily(senders []sender, duration time.Duration, rate float64) []float64 {
	seconds, began := make([]float64, int(duration.Seconds()*rate)), time.Now()
	due := func(k int) time.Time { return began.Add(time.Duration(float64(k+1) / rate * float64(time.Second))) }
	var sending sync.WaitGroup
	for own, send := range senders {
		sending.Go(func() {
			waitUntil := newAlarm()
			for k := own; k < len(seconds); k += len(senders) {
				waitUntil(due(k))
				send(k)
				seconds[k] = time.Since(due(k)).Seconds()
			}
		})
	}
	sending.Wait()
	return seconds
}
